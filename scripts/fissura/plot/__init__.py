"""The pictures of fissura-plot."""

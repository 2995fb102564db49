"""One run as one HTML file, which needs no network."""
from .page import write_report

__all__ = ["write_report"]

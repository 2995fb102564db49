# The manual as a site. scripts/manual gathers its pages and runs MkDocs.
site_name: Fissura
docs_dir: build/manual-pages
site_dir: build/manual
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  prev_next_buttons_location: none
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
extra_css: [katex/katex.min.css, doc/site.css]
extra_javascript: [katex/katex.min.js, katex/contrib/auto-render.js, doc/site.js]
nav:
  - Fissura: README.md
  - Starting:
      - doc/introduction.md
      - doc/installing.md
      - doc/tutorial.md
      - doc/data_sheet.md
      - doc/gallery.md
  - Setting up a case:
      - doc/input.md
      - doc/laboratory.md
      - doc/stages.md
      - doc/controls.md
      - doc/strength.md
      - doc/friction.md
      - doc/interfaces.md
      - doc/metals.md
      - doc/rubber.md
      - doc/microstructures.md
      - doc/heat.md
      - doc/hydrogen.md
      - doc/fluids.md
      - doc/dynamics.md
      - doc/parameters.md
  - Running it:
      - doc/results.md
      - doc/cracks.md
      - doc/python.md
      - doc/checkpoints.md
      - doc/troubleshooting.md
      - doc/performance.md
  - How it works:
      - doc/theory.md
      - doc/discretization.md
      - doc/solvers.md
      - doc/verification.md
      - doc/validation.md
      - doc/bibliography.md
  - The project:
      - doc/architecture.md
      - CHANGELOG.md
      - CONTRIBUTING.md

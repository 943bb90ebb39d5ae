"""The terminal, the page, LaTeX and the exports: one module for each format."""

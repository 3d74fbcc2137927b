"""From files and reading options to one graph of their union; no database."""

"""One module per file format, reading and writing; no database."""

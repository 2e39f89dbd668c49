"""A result as words, tables, figures and files."""

"""Picture files, read and written without losing depth, colour mode, profile or metadata."""

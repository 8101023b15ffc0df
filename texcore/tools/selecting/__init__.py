"""Tools that find something, each with a twin that also removes it."""

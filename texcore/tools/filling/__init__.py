"""Tools that fill a hole in a photo."""

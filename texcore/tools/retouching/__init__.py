"""Tools that change a photo in its place."""

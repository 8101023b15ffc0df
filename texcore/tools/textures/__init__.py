"""Tools that make more of a texture."""

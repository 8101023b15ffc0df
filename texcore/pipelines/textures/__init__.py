"""Making more of a texture: larger, tileable, mixed or solid."""

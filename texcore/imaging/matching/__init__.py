"""What the searches for similar patches share: features, their indexes, and where pixels are copied from."""

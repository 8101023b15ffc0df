"""Making compactions, and painting with them."""

"""The maps of a material: their names, their vectors, and how they look in a light."""

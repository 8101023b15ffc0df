"""Finding GIMP and Krita, and putting the adapters into them."""

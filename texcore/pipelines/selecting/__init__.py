"""Finding what is to be removed: objects, wires and dust."""

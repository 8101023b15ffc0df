"""Tools whose result follows another picture."""

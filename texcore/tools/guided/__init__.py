"""Tools whose result follows another picture, and the compactions that one of them paints with."""

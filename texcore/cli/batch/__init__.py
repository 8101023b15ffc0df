"""From the pictures that a command names to their results: what is read, what is written, and in which order."""

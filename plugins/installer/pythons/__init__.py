"""Finding a Python that can run Texcore."""

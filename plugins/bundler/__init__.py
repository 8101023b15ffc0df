"""Builds the release archives, which bring their own Python. `install.py --bundle` runs it."""

"""The steps of install.py. Standard library only."""

"""Measuring what a picture is made of: its lattice, its directions, its palette, or infrared."""

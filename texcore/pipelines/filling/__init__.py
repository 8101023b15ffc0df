"""Filling holes. Start at `hole_filling.fill_holes`."""

"""Synthesis that follows another picture. Start at `constraints`."""

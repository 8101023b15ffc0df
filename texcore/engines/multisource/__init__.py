"""Texture synthesis from multiple sources (Wei 2003)."""

from .solve import Result, Settings, Source, synthesize

__all__ = ["Result", "Settings", "Source", "synthesize"]

"""Constrained synthesis by energy minimisation (Ramanarayanan and Bala 2007)."""

from .energy import energy, labeling_of
from .problem import Problem
from .solve import Settings, synthesize

__all__ = ["Problem", "Settings", "energy", "labeling_of", "synthesize"]

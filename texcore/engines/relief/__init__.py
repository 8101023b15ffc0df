"""A surface's heights from one photo of it, by a U-Net that has learnt how joints, stones and grain look."""

from .heights import find_heights

__all__ = ["find_heights"]

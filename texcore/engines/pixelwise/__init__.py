"""Non-hierarchical re-synthesis, one pixel at a time (Harrison 2001)."""

from .resynthesis import Maps, Order, Settings, resynthesize

__all__ = ["Maps", "Order", "Settings", "resynthesize"]

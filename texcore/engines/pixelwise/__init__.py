"""Non-hierarchical re-synthesis, one pixel at a time (Harrison 2001). Start at `resynthesis.resynthesize`.

| Paper | Module |
| --- | --- |
| The procedure of section 2.1 | `resynthesis` |
| The entropy analysis, and the weights W, K and L (Equations 3 to 6, and 8) | `entropy` |
| The priorities P (Equation 7) | `frontier` |
| The distance D, with its random term and maps (Equations 2 and 9) | `distance` |
| Choosing the input pixel with the least D | `search` |
| Other orders: the scans of Figure 2, and ours | `orders` |
"""

from .distance import Maps
from .orders import Order
from .resynthesis import PROBES, Settings, resynthesize

__all__ = ["PROBES", "Maps", "Order", "Settings", "resynthesize"]

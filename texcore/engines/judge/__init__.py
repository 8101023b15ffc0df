"""Ours: one trained judge, which decides block by block which of the proposals a fill follows.

| Step | Module |
| --- | --- |
| Describe each proposal, and compare it with the photo and the others | `clues` |
| Score them | `network`, `scores` |
| Turn the scores into what the fill follows | `verdict`, `composing` |
"""

from .verdict import Case, decide

__all__ = ["Case", "decide"]

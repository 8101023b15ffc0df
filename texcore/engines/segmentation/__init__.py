"""The picture half of SAM 2.1 (Ravi et al. 2024, "SAM 2: Segment Anything in Images and Videos"), on NumPy.

`encoder` turns a picture into an embedding, once. `decoder` answers each prompt from that. `layers` has what both use.
"""

from .decoder import Candidates, Prompt, decode
from .encoder import Embedding, encode
from .layers import Weights, compile_kernels

__all__ = ["Candidates", "Embedding", "Prompt", "Weights", "compile_kernels", "decode", "encode"]

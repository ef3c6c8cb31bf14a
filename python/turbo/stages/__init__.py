"""What is done to bits between the code and the mapper."""

from .block import BlockInterleaving, Dvbs2Interleaving, TableInterleaving
from .differential import DifferentialCode
from .interleaver import Interleaver, Interleaving
from .scrambler import Scrambler
from .stage import Stage

__all__ = [
    "BlockInterleaving",
    "DifferentialCode",
    "Dvbs2Interleaving",
    "Interleaver",
    "Interleaving",
    "Scrambler",
    "Stage",
    "TableInterleaving",
]

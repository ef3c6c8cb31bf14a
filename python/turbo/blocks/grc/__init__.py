"""What the palette entries call while GNU Radio Companion (GRC) edits or generates a flowgraph.

An entry says once, in its ``make`` or ``var_make`` template, how its block is made. These functions
evaluate that template, so the editor checks the very call that the flowgraph will make.
"""

from .checks import check, check_fields, value
from .cpp import cpp_block
from .templates import setter

__all__ = ["check", "check_fields", "cpp_block", "setter", "value"]

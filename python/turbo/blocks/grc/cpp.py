"""The C++ blocks in a flowgraph that GRC generates as C++.

Definitions exist in Python only. So they are evaluated here, and their tables go into the source.
"""

import ast
import textwrap
from typing import Any

import numpy as np

from ..._support.errors import InputError
from .. import native
from .sliders import behind, controls_of
from .templates import GrcBlock, block_of, expression_of, fields_using

_TURBO = "gr::turbo::"
_FACTORIES = {"soft_demapper": f"gnuradio::make_block_sptr<{_TURBO}soft_demapper>"}


def cpp_block(block_id: Any) -> str:
    """The statement that makes a block."""
    block = block_of(block_id)
    name, *arguments = _recipe(block)
    factory = _FACTORIES.get(name, f"{_TURBO}make_{name}")
    listed = textwrap.fill(", ".join(map(_literal, arguments)), 88, break_long_words=False)
    return f"this->{block.name} = {factory}(\n{textwrap.indent(listed, '    ')});"


def check_cpp(block: GrcBlock) -> None:
    """Refuse what cannot be generated as C++."""
    if "cpp" not in block.flags:
        return  # GRC says so itself
    graph = block.parent_flowgraph
    for variable in controls_of(graph) + graph.get_parameters():
        for field in fields_using(block, behind(variable.name, graph.get_variables())):
            if field.key != "noise_var":
                reason = "in C++ it is fixed when the flowgraph is generated"
                raise InputError(f"{field.name} cannot depend on '{variable.name}': {reason}")
    if not block.is_variable:
        _recipe(block)


def _recipe(block: GrcBlock) -> native.Recipe:
    call: Any = ast.parse(expression_of(block), mode="eval").body
    namespace = block.parent_flowgraph.namespace
    arguments = [eval(ast.unparse(one), namespace) for one in call.args]
    recipe = getattr(native, call.func.attr).recipe(*arguments)
    if not isinstance(recipe, tuple):
        raise InputError(
            "this block is C++ only for a mapping that is not hybrid, and for a convolutional code "
            "of rate 1/n without inverted outputs"
        )
    return recipe


def _literal(value: Any) -> str:
    if isinstance(value, native.Metric):
        return f"{_TURBO}kernels::metric::{'exact' if value else 'max_log'}"
    if isinstance(value, native.ConvolutionalCode):
        ending = f"{_TURBO}kernels::termination::{value.termination.replace('-', '_')}"
        parts = *map(_literal, (value.polynomials, value.recursive)), ending, str(value.info_bits)
        return f"{_TURBO}kernels::convolutional_code({', '.join(parts)})"
    if isinstance(value, bytes):
        escaped = "".join(f"\\x{one:02x}" for one in value)
        return f'std::string("{escaped}", {len(value)})'
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, complex):
        return f"gr_complex({value.real!r}, {value.imag!r})"
    if isinstance(value, list | tuple | np.ndarray):
        items = "{" + ", ".join(map(_literal, np.asarray(value).tolist())) + "}"
        kind = "gr_complex" if np.iscomplexobj(value) else "int32_t"
        return items if isinstance(value, tuple) else f"std::vector<{kind}>{items}"
    return str(value).lower()

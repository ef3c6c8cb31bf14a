"""The Python expressions of GRC's blocks."""

import ast
from typing import Any

GrcBlock = Any  # a gnuradio.grc.core.blocks.Block
_NO_CODE = ("id", "enum", "gui_hint")  # types of fields


def expression_of(block: GrcBlock) -> str:
    """The call that makes a block, or the value of a variable."""
    code = block.templates.render("var_make" if block.is_variable else "make")
    statement: Any = ast.parse(code.strip()).body[0]
    return ast.unparse(statement.value)


def made(block: GrcBlock, namespace: dict[str, Any]) -> Any:
    """What the generated flowgraph would make of a block, with these variables."""
    return eval(expression_of(block), namespace)


def names_in(field: Any) -> set[str]:
    """The variables and modules that a field's text refers to."""
    try:
        nodes = [] if field.dtype in _NO_CODE else ast.walk(ast.parse(field.to_code().strip()))
    except SyntaxError:
        return set()
    return {node.id for node in nodes if isinstance(node, ast.Name)}


def fields_using(block: GrcBlock, names: set[str]) -> list[Any]:
    """The fields that refer to any of these variables."""
    return [field for field in block.params.values() if names & names_in(field)]


def block_of(template_argument: Any) -> GrcBlock:
    """The block whose template is being filled in."""
    return template_argument._param.parent_block


def setter(block_id: Any) -> str:
    """A definition's callback, which makes it anew when a variable in its fields changes."""
    block = block_of(block_id)
    graph = block.parent_flowgraph
    variables = {one.name for one in graph.get_variables() + graph.get_parameters()}
    tree = ast.parse(expression_of(block))
    for node in list(ast.walk(tree)):
        if isinstance(node, ast.Name) and node.id in variables:
            node.id = f"self.{node.id}"
        elif isinstance(node, ast.keyword) and node.arg in variables:
            # GRC would put "self." in front of the keyword too.
            node.arg, node.value = None, ast.Dict([ast.Constant(node.arg)], [node.value])
    return f"self.set_{block.name}({ast.unparse(tree)})"

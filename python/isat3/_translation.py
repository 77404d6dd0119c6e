"""From expressions to the terms of one native session."""

from fractions import Fraction

from . import _native
from ._errors import Error
from ._expr import Declaration, Expr, postorder
from ._numbers import spell


class Translation:
    def __init__(self, settings: _native.Settings) -> None:
        self.session = _native.Session(settings)
        self._variables: dict[str, tuple[Declaration, _native.Node]] = {}

    def node(self, root: Expr) -> _native.Node:
        nodes: dict[int, _native.Node] = {}
        for part in postorder([root]):
            leaf = part._leaf
            if isinstance(leaf, Declaration):
                nodes[id(part)] = self._variable(leaf)
            elif isinstance(leaf, Fraction):
                nodes[id(part)] = self.session.fraction(spell(leaf))
            elif isinstance(leaf, bool):
                nodes[id(part)] = self.session.boolean(leaf)
            else:
                nodes[id(part)] = self.session.apply(part._operator, [nodes[id(it)] for it in part._operands])
        return nodes[id(root)]

    def _variable(self, declaration: Declaration) -> _native.Node:
        name, sort, lower, upper, static = declaration
        if name not in self._variables:
            low, high = (None if end is None else spell(end) for end in (lower, upper))
            self._variables[name] = declaration, self.session.declare(name, sort, low, high, static)
        known, node = self._variables[name]
        if known != declaration:
            raise Error(f"two variables are named '{name}', and their types or ranges differ")
        return node

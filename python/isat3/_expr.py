"""Formulas and numbers as immutable graphs, which belong to no solver. No walk over one recurses."""

from __future__ import annotations

import operator as _operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from ._errors import Error
from ._numbers import Number, exact, is_number, spell

Sort: TypeAlias = Literal["Bool", "Int", "Real"]
Operand: TypeAlias = "Expr | Number"
Constraints: TypeAlias = "Expr | bool | Iterable[Constraints]"

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_INFIX = (*COMPARISONS, "+", "-", "*", "/", "//", "%", "**")
_FOLDED: dict[str, Callable[..., Fraction]] = {
    "+": _operator.add,
    "-": _operator.sub,
    "*": _operator.mul,
    "neg": _operator.neg,
}
_LONGEST_TEXT = 2000


class Declaration(NamedTuple):
    name: str
    sort: Sort
    lower: Fraction | None
    upper: Fraction | None
    static: bool


Leaf: TypeAlias = Declaration | Fraction | bool | None
Row: TypeAlias = tuple[str, Sort, Leaf, tuple[int, ...]]


class Expr:
    """A formula or a number. In arithmetic a formula counts as 0 or 1."""

    __slots__ = ("_leaf", "_operands", "_operator", "sort")

    def __init__(self, operator: str, sort: Sort, operands: Iterable[Expr] = (), leaf: Leaf = None) -> None:
        self._operator = operator
        self.sort: Sort = sort
        self._operands = tuple(operands)
        self._leaf = leaf

    def __add__(self, other: Operand) -> Expr:
        return _binary(lambda a, b: arithmetic("+", a, b), self, other)

    def __radd__(self, other: Operand) -> Expr:
        return _binary(Expr.__add__, other, self)

    def __sub__(self, other: Operand) -> Expr:
        return _binary(lambda a, b: arithmetic("-", a, b), self, other)

    def __rsub__(self, other: Operand) -> Expr:
        return _binary(Expr.__sub__, other, self)

    def __mul__(self, other: Operand) -> Expr:
        return _binary(lambda a, b: arithmetic("*", a, b), self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return _binary(Expr.__mul__, other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return _binary(_ratio, self, other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return _binary(Expr.__truediv__, other, self)

    def __floordiv__(self, other: Operand) -> Expr:
        return _binary(_quotient, self, other)

    def __rfloordiv__(self, other: Operand) -> Expr:
        return _binary(_quotient, other, self)

    def __mod__(self, other: Operand) -> Expr:
        return _binary(_remainder, self, other)

    def __rmod__(self, other: Operand) -> Expr:
        return _binary(_remainder, other, self)

    def __pow__(self, other: Operand) -> Expr:
        return _binary(_power, self, other)

    def __rpow__(self, other: Operand) -> Expr:
        return _binary(_power, other, self)

    def __neg__(self) -> Expr:
        return arithmetic("neg", self)

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return arithmetic("abs", self)

    def __lt__(self, other: Operand) -> Expr:
        return _comparison("<", self, other)

    def __le__(self, other: Operand) -> Expr:
        return _comparison("<=", self, other)

    def __gt__(self, other: Operand) -> Expr:
        return _comparison(">", self, other)

    def __ge__(self, other: Operand) -> Expr:
        return _comparison(">=", self, other)

    def __eq__(self, other: Operand) -> Expr:  # type: ignore[override]
        return _equation("==", "Iff", self, other)

    def __ne__(self, other: Operand) -> Expr:  # type: ignore[override]
        return _equation("!=", "Xor", self, other)

    def __and__(self, other: Expr | bool) -> Expr:
        return connective("And", self, other)

    def __rand__(self, other: Expr | bool) -> Expr:
        return connective("And", other, self)

    def __or__(self, other: Expr | bool) -> Expr:
        return connective("Or", self, other)

    def __ror__(self, other: Expr | bool) -> Expr:
        return connective("Or", other, self)

    def __xor__(self, other: Expr | bool) -> Expr:
        if self.sort != "Bool":
            raise TypeError("^ is the exclusive or of formulas; a power is x ** 2")
        return connective("Xor", self, other)

    def __rxor__(self, other: Expr | bool) -> Expr:
        return self ^ other

    def __invert__(self) -> Expr:
        return connective("Not", self)

    def __bool__(self) -> bool:
        # A dictionary asks whether a variable equals itself, and that is true in any case.
        if self._operator in ("==", "Iff"):
            left, right = (operand._leaf for operand in self._operands)
            if isinstance(left, Declaration) and left == right:
                return True
        raise TypeError(
            "a formula has no truth value: write And, Or, Not and If for and, or, not and if, "
            "Min and Max for min and max, and And(0 < x, x < 1) for 0 < x < 1"
        )

    def __hash__(self) -> int:
        return hash(self._leaf) if isinstance(self._leaf, Declaration) else id(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unflatten, (flatten(self),)

    def __repr__(self) -> str:
        texts: dict[int, str] = {}
        for node in postorder([self]):
            text = node._spelling([texts[id(operand)] for operand in node._operands])
            texts[id(node)] = text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "..."
        return texts[id(self)]

    def _spelling(self, operands: list[str]) -> str:
        if isinstance(self._leaf, Declaration):
            return self._leaf.name
        if self._leaf is not None:
            return spell(self._leaf) if isinstance(self._leaf, Fraction) else str(self._leaf)
        if self._operator == "next":
            return f"{operands[0]}.next"
        if self._operator not in (*_INFIX, "neg"):
            return f"{self._operator}({', '.join(operands)})"
        enclosed = [f"({text})" if node._is_loose() else text for node, text in zip(self._operands, operands)]
        return f"-{enclosed[0]}" if self._operator == "neg" else f" {self._operator} ".join(enclosed)

    def _is_loose(self) -> bool:
        if isinstance(self._leaf, Fraction):
            return self._leaf < 0 or self._leaf.denominator > 1
        return self._operator in (*_INFIX, "neg")


class Variable(Expr):
    """Made by `Real`, `Int` and `Bool`. Equal declarations are one variable."""

    __slots__ = ()
    _leaf: Declaration

    def __init__(self, declaration: Declaration) -> None:
        if not isinstance(declaration, Declaration):
            raise TypeError('make a variable with Real("x"), Int("n") or Bool("p")')
        super().__init__("variable", declaration.sort, leaf=declaration)

    @property
    def name(self) -> str:
        return self._leaf.name

    @property
    def next(self) -> Expr:
        """Its value after a transition."""
        return Expr("next", self.sort, [self])


def _is_truth(value: object) -> bool:
    """NumPy's Booleans are no `bool`."""
    return isinstance(value, bool) or getattr(value, "shape", None) == () and str(getattr(value, "dtype", "")) == "bool"


def term(value: Operand) -> Expr:
    if isinstance(value, Expr):
        return value
    if _is_truth(value):
        return Expr("constant", "Bool", leaf=bool(value))
    if not is_number(value):
        raise TypeError(f"expected a number or an expression, not {type(value).__name__}")
    number = exact(value)
    return Expr("constant", "Int" if number.denominator == 1 else "Real", leaf=number)


def formula(value: Expr | bool) -> Expr:
    if _is_truth(value) or isinstance(value, Expr) and value.sort == "Bool":
        return term(value)
    raise TypeError(f"expected a formula, not {value!r}; with & and |, each comparison needs parentheses")


def formulas(constraints: Constraints) -> list[Expr]:
    """Lists may be nested."""
    if isinstance(constraints, str | bytes):
        raise TypeError("expected a formula, not text; load reads a file, and loads the text of one")
    if isinstance(constraints, Mapping):
        raise TypeError("expected formulas, not a dictionary; write [x == value for x, value in values.items()]")
    if isinstance(constraints, Iterable):
        return [part for each in constraints for part in formulas(each)]
    return [formula(constraints)]


def connective(name: str, *operands: Expr | bool) -> Expr:
    parts = [formula(operand) for operand in operands]
    if name in ("And", "Or") and len(parts) < 2:
        return parts[0] if parts else term(name == "And")
    return Expr(name, "Bool", parts)


def arithmetic(name: str, *operands: Expr) -> Expr:
    """For the operators that keep integers whole. Constants are folded, so that they can be exponents."""
    if name in _FOLDED and len(operands) <= 2 and all(isinstance(it._leaf, Fraction) for it in operands):
        return term(_FOLDED[name](*(it._leaf for it in operands)))
    return Expr(name, "Real" if any(operand.sort == "Real" for operand in operands) else "Int", operands)


def function(name: str, operand: Operand) -> Expr:
    return Expr(name, "Real", [term(operand)])


def _binary(make: Callable[[Expr, Expr], Expr], left: Operand, right: Operand) -> Expr:
    if not all(isinstance(side, Expr) or is_number(side) for side in (left, right)):
        return NotImplemented  # type: ignore[no-any-return]
    return make(term(left), term(right))


def _comparison(name: str, left: Expr, right: Operand) -> Expr:
    return _binary(lambda a, b: Expr(name, "Bool", (a, b)), left, right)


def _equation(of_numbers: str, of_formulas: str, left: Expr, right: Operand) -> Expr:
    # What is no number is an error here: Python would fall back on identity, and its False would pass for a constraint.
    other = term(right)
    return Expr(of_formulas if left.sort == other.sort == "Bool" else of_numbers, "Bool", (left, other))


def _ratio(dividend: Expr, divisor: Expr) -> Expr:
    if isinstance(dividend._leaf, Fraction) and isinstance(divisor._leaf, Fraction) and divisor._leaf:
        return term(dividend._leaf / divisor._leaf)
    return Expr("/", "Real", (dividend, divisor))


def _is_euclidean(dividend: Expr, divisor: Expr) -> bool:
    """Python rounds a quotient down, and so does the solver's division of integers, if the divisor is positive."""
    return dividend.sort == divisor.sort == "Int" and isinstance(divisor._leaf, Fraction) and divisor._leaf > 0


def _quotient(dividend: Expr, divisor: Expr) -> Expr:
    if _is_euclidean(dividend, divisor):
        return Expr("//", "Int", (dividend, divisor))
    return Expr("floor", "Int", [dividend / divisor])


def _remainder(dividend: Expr, divisor: Expr) -> Expr:
    if _is_euclidean(dividend, divisor):
        return Expr("%", "Int", (dividend, divisor))
    return dividend - divisor * _quotient(dividend, divisor)


def _power(base: Expr, exponent: Expr) -> Expr:
    value = exponent._leaf
    if not isinstance(value, Fraction):
        if isinstance(base._leaf, Fraction) and base._leaf in (2, 10):
            return function(f"exp{base._leaf}", exponent)
        least = base._leaf.lower if isinstance(base._leaf, Declaration) else base._leaf
        if not isinstance(least, Fraction) or least <= 0:
            raise Error(
                "a variable exponent needs a base that is positive, as a constant or by its range; "
                "exp(y * log(x)) is the power where x > 0, and undefined elsewhere"
            )
        return function("exp", exponent * function("log", base))
    if value < 0:
        return 1 / _power(base, term(-value))
    if value.denominator == 1:
        return arithmetic("**", base, exponent)
    if value.denominator <= 256:
        root = Expr("root", "Real", (base, term(value.denominator)))
        return root if value.numerator == 1 else root**value.numerator
    # Such as the float 1/3. The power of 0 would silently be undefined.
    return Expr("If", "Real", (base == 0, term(0), function("exp", exponent * function("log", base))))


def postorder(roots: Iterable[Expr]) -> Iterator[Expr]:
    """Each node once, after its operands."""
    seen: set[int] = set()
    pending = [(root, False) for root in roots][::-1]
    while pending:
        node, is_ready = pending.pop()
        if is_ready:
            yield node
        elif id(node) not in seen:
            seen.add(id(node))
            pending.append((node, True))
            pending.extend((operand, False) for operand in reversed(node._operands))


def flatten(root: Expr) -> list[Row]:
    places: dict[int, int] = {}
    rows: list[Row] = []
    for node in postorder([root]):
        places[id(node)] = len(rows)
        rows.append((node._operator, node.sort, node._leaf, tuple(places[id(it)] for it in node._operands)))
    return rows


def _unflatten(rows: list[Row]) -> Expr:
    nodes: list[Expr] = []
    for operator, sort, leaf, places in rows:
        operands = [nodes[place] for place in places]
        nodes.append(Variable(leaf) if isinstance(leaf, Declaration) else Expr(operator, sort, operands, leaf))
    return nodes[-1]

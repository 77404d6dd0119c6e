"""Where a root lies that a script names by its polynomial."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from ._values import Interval

_BITS = 64


def _remainder(dividend: Sequence[Fraction], divisor: Sequence[Fraction]) -> list[Fraction]:
    rest = list(dividend)
    while rest and (len(rest) >= len(divisor) or rest[-1] == 0):
        factor = rest.pop() / divisor[-1]
        for place, coefficient in enumerate(divisor[:-1] if factor else [], len(rest) + 1 - len(divisor)):
            rest[place] -= factor * coefficient
    return rest


def root_interval(coefficients: tuple[int, ...], place: int) -> Interval:
    """By Sturm's theorem and bisection. The polynomial is irreducible, so no fraction is a root."""
    chain = [
        [Fraction(it) for it in coefficients],
        [Fraction(degree * it) for degree, it in enumerate(coefficients)][1:],
    ]
    while rest := _remainder(*chain[-2:]):
        chain.append([-it for it in rest])

    def changes(point: Fraction) -> int:
        values = [sum(it * point**degree for degree, it in enumerate(polynomial)) for polynomial in chain]
        return sum(a != b for a, b in pairwise(value > 0 for value in values if value))

    upper = Fraction(1 + max(map(abs, coefficients)))
    lower, at_start = -upper, changes(-upper)
    while (upper - lower) * 2**_BITS > min(abs(lower), abs(upper)):
        middle = (lower + upper) / 2
        lower, upper = (lower, middle) if at_start - changes(middle) >= place else (middle, upper)
    return Interval(lower, upper, True, True, (coefficients, place))

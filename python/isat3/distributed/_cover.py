"""Whether cubes cover a problem. This is checked apart from the bookkeeping that made them."""

from collections.abc import Iterable

Cube = tuple[tuple[str, bool], ...]
"""Splits, each with the side that is taken."""


def covers(cubes: Iterable[Cube]) -> bool:
    """A cube is covered if it is given, or if both sides of one further split are. The problem is the empty cube."""
    covered: set[Cube] = set()
    for cube in cubes:
        while cube not in covered:
            covered.add(cube)
            if cube and (*cube[:-1], (cube[-1][0], not cube[-1][1])) in covered:
                cube = cube[:-1]
    return () in covered

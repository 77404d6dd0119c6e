"""The keyword arguments of everything that solves."""

from collections.abc import Callable
from typing import TypedDict


class Options(TypedDict, total=False):
    timeout: float | None
    """Seconds of wall-clock time, after which the verdict is `unknown`."""
    max_memory: int | None
    """The same for the bytes that the whole process holds."""
    start_depth: int
    max_depth: int | None
    """The first and the last depth at which a system is searched for a trace."""
    traces_only: bool
    """Do not try to prove a system safe."""
    jobs: int
    """The number of threads."""
    engine: str
    msw: float | None
    mpr: float | None
    """As the program's options of these names."""
    proof: bool
    """Keep the proof of a refutation."""
    certify: bool
    """Check that proof, and answer `unknown` if it is rejected."""
    stop: Callable[[], bool] | None
    """It is asked about 40 times a second whether to give up."""

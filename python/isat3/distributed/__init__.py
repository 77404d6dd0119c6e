"""Many machines, through any `Client` of Dask's `distributed`. The workers need the same version of isat3."""

from ._batch import Record, batch, grid
from ._conquer import Attempt, conquer
from ._dead_code import dead_code

__all__ = ["Attempt", "Record", "batch", "conquer", "dead_code", "grid"]

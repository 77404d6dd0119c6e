"""One hard problem, by cube and conquer."""

from __future__ import annotations

import math
import pickle
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from distributed import Client, Future

from .. import _native
from .._errors import Error, ModelWarning
from .._files import FilePath, Script, load
from .._options import Options
from .._problems import Problem
from .._result import Result, Verdict, bare_document, candidate, sat, unknown, unsafe, unsat
from ._cover import Cube, covers
from ._tasks import explain, for_workers, on_worker, tasks, threads

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The first attempt runs alone, and only has to find out where the conflicts are.
_FIRST_SHARE_OF_BUDGET = 0.1
# Cubes differ in cost by orders of magnitude, so each thread needs several for the load to even out.
_FIRST_CUBES_PER_THREAD = 8
_MOST_WAITING_PER_THREAD = 32
_GROWTH_OF_BUDGET = 4
_LEAST_WAYS = 4
# One worker divides while the others wait, so more cubes than this are made in stages.
_MOST_WAYS = 128
_MOST_QUESTIONS = 4
_MOST_INLINE_BYTES = 1 << 18


@dataclass(frozen=True)
class Attempt:
    """One task: a search of one cube."""

    depth: int
    cube: Cube
    seconds: float
    result: Result | None
    parts: list[Cube]
    """Without a result, the time ran out, and these cubes cover it."""


class _Shared:
    """A problem on its way to the workers."""

    def __init__(self, problem: Problem, token: str) -> None:
        self.problem, self.token = problem, token

    def question(self, depth: int) -> _native.Question:
        with _lock:
            known = _questions.get(self.token)
            if known is None or known[0] != depth:
                known = _questions[self.token] = depth, self.problem._question(depth)
                # Those of a client that has died are never forgotten otherwise.
                for token in list(_questions)[:-_MOST_QUESTIONS]:
                    _forget(token)
            return known[1]


# On a worker: each conquest's latest question, which keeps what its cubes have taught.
_questions: dict[str, tuple[int, _native.Question]] = {}
_lock = threading.Lock()


def _forget(token: str) -> None:
    _questions.pop(token, None)


def _attempt(shared: _Shared, depth: int, cube: Cube, ways: int, options: Options) -> Attempt:
    start = time.monotonic()
    outcome, parts = shared.question(depth).attempt(cube, ways, _native.Settings(**on_worker(options)))
    result = None if outcome is None else Result._of(outcome)
    for step in result._document["steps"] if result is not None and isinstance(shared.problem, Script) else []:
        # The reader's name for results that the standard leaves open.
        step.pop("unspecified", None)
    return Attempt(depth, cube, time.monotonic() - start, result, [(*cube, *part) for part in parts])


def _check(shared: _Shared, options: Options) -> Result:
    return shared.problem.check(**on_worker(options))


class _Conquest:
    def __init__(
        self,
        client: Client,
        problem: Problem,
        budget: float,
        each: Callable[[Attempt], object] | None,
        options: Options,
    ) -> None:
        self._client, self._budget, self._each = client, budget, each
        self._options, self._stop = for_workers(options), options.get("stop")
        timeout = options.get("timeout")
        self._deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        self._token = uuid.uuid4().hex
        # Dask will not move a short task away from its input, even from behind a long one, so a small problem goes
        # with each task. A large one is the result of a task which, unlike scattered data, survives its worker.
        is_small = len(pickle.dumps(problem)) <= _MOST_INLINE_BYTES
        self._shared = _Shared(problem, self._token) if is_small else client.submit(_Shared, problem, self._token)
        self._statistics: Counter[str] = Counter()

    def _is_over(self) -> bool:
        return time.monotonic() >= self._deadline or bool(self._stop and self._stop())

    def formula(self, depth: int) -> Result:
        refuted: list[Cube] = []
        best, trouble = None, None
        first_seconds = self._budget * _FIRST_SHARE_OF_BUDGET
        with tasks(self._client, self._is_over) as running:

            def submit(cube: Cube, seconds: float, ways: int) -> None:
                options = self._options | {"timeout": seconds}
                running.submit(ways, _attempt, self._shared, depth, cube, min(ways, _MOST_WAYS), options)

            submit((), first_seconds, _FIRST_CUBES_PER_THREAD * threads(self._client))
            for ways, attempt, error in running:
                if isinstance(error, Error):
                    raise error
                if error is not None:
                    trouble = f"a cube kept failing, with {explain(error)}"
                    continue
                assert isinstance(attempt, Attempt)
                self._note(attempt)
                if attempt.result is None:
                    count, parts, seconds = threads(self._client), attempt.parts, self._budget
                    wanted = 2 * count
                    # With work enough for all, more cubes would only repeat the start of a search.
                    if len(parts) == 1 or len(running.labels) > _MOST_WAITING_PER_THREAD * count:
                        parts, seconds = [attempt.cube], max(seconds, _GROWTH_OF_BUDGET * attempt.seconds)
                    elif ways > _MOST_WAYS:
                        seconds, wanted = first_seconds, ways
                    for part in parts:
                        submit(part, seconds, max(_LEAST_WAYS, wanted // len(parts)))
                elif attempt.result.verdict in (sat, unsafe):
                    return attempt.result
                elif attempt.result.verdict == unsat:
                    refuted.append(attempt.cube)
                elif attempt.result.verdict == candidate:
                    best = attempt.result
                else:
                    trouble = "a cube was given up, or reached the limit on memory"
        if covers(refuted):
            return _bare(unsat)
        return best if best is not None and trouble is None else _bare(unknown, warning=trouble)

    def system(self, first: int, last: int) -> Result:
        """The ordinary search goes first, since only it can prove safety. Cubes go on where it stops."""
        with tasks(self._client, self._is_over) as running:
            running.submit(None, _check, self._shared, self._options | {"timeout": self._budget})
            ordinary: Result | None = next((result for _, result, _ in running), None)
        depths = list(range(first, last + 1))
        if ordinary is not None:
            if ordinary.verdict not in (unknown, candidate):
                return ordinary
            depths = [it for it in depths if it in ordinary.open_depths or it > (ordinary.depth or 0)]
        open_depths, best, trouble, depth = list[int](), None, None, last
        for depth in depths:
            result = self.formula(depth)
            if result.verdict == unsafe:
                return _amended(result, open_depths=open_depths)
            open_depths += [] if result.verdict == unsat else [depth]
            best, trouble = result if best is None and result.verdict == candidate else best, result.warning or trouble
            if self._is_over():
                break
        else:
            depth = last
        if best is not None:
            return _amended(best, open_depths=open_depths)
        return _bare(unknown, depth=depth, open_depths=open_depths, warning=trouble)

    def _note(self, attempt: Attempt) -> None:
        self._statistics.update({} if attempt.result is None else attempt.result.statistics)
        self._statistics.update(cubes=1, divided_cubes=int(attempt.result is None))
        if self._each:
            self._each(attempt)

    def finish(self, result: Result) -> Result:
        return _amended(result, statistics=dict(self._statistics)) if self._statistics else result

    def close(self) -> None:
        if isinstance(self._shared, Future):
            self._shared.release()
        if self._client.status == "running":
            self._client.run(_forget, self._token, on_error="ignore")


def _bare(verdict: Verdict, **entries: object) -> Result:
    return Result(bare_document(verdict) | entries)


def _amended(result: Result, **entries: object) -> Result:
    result._document.update(entries)
    vars(result).update(entries)
    return result


def conquer(
    client: Client,
    problem: Problem | FilePath,
    *,
    budget: float = 10,
    each: Callable[[Attempt], object] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Divides a formula, a script with one check, or each depth of a system up to `max_depth`.

    A cube that outlasts `budget` seconds is divided again. `timeout` is for the whole, and `each` sees every attempt.
    """
    if not 0 < budget < math.inf:
        raise Error("the budget must be a positive number of seconds")
    if options.get("certify"):
        raise Error("cubes have no proofs to certify")
    problem = problem if isinstance(problem, Problem) else load(problem)
    is_system, last = problem._is_system(), options.get("max_depth")
    if is_system and last is None:
        raise Error("cubes refute a system one depth at a time, so they need max_depth")
    conquest = _Conquest(client, problem, budget, each, options)
    try:
        result = conquest.system(options.get("start_depth", 0), last or 0) if is_system else conquest.formula(0)
    finally:
        conquest.close()
    if result.warning:
        warnings.warn(result.warning, ModelWarning, stacklevel=2)
    return conquest.finish(result)

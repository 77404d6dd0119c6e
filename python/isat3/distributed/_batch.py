"""Many problems, each on one worker."""

from __future__ import annotations

import itertools
import json
import math
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from distributed import Client

from .. import _native
from .._errors import Error
from .._files import FilePath, read, with_parameters
from .._numbers import Number, exact, spell
from .._options import Options
from .._problems import Problem
from .._result import Result, candidate, unknown
from ._journal import Journal, Line
from ._tasks import explain, for_workers, on_worker, tasks

if TYPE_CHECKING:
    from typing_extensions import Unpack

# These change the question. The others change only how hard it is tried.
_OF_THE_QUESTION = ("start_depth", "max_depth", "certify")


@dataclass(frozen=True)
class Record:
    """What became of one problem: a result, or an error."""

    name: str
    parameters: Mapping[str, Any]
    result: Result | None
    error: str | None
    seconds: float
    is_reused: bool
    """It was found among the results of an earlier run."""

    @property
    def verdict(self) -> str:
        return "error" if self.result is None else self.result.verdict


@dataclass(frozen=True)
class _Job:
    name: str
    parameters: Mapping[str, Any]
    make: Callable[[], Problem]


def _solve(problem: Problem, options: Options) -> tuple[Result | str, float]:
    """An error in the problem is an answer, which no retry would change."""
    start = time.monotonic()
    try:
        answer: Result | str = problem.check(**on_worker(options))
    except Error as error:
        answer = str(error)
    return answer, time.monotonic() - start


def _spelled(value: object) -> str:
    """The float 0.1 must not look like one tenth."""
    return spell(exact(value)) if isinstance(value, float) and math.isfinite(value) else str(value)


def _parameters(job: _Job) -> dict[str, str]:
    return {name: _spelled(value) for name, value in job.parameters.items()}


def _is_finished(line: Line, options: Mapping[str, object]) -> bool:
    """An error or another version's answer is tried again, and so is an open answer if the options have changed."""
    if line["result"] is None or line["version"] != _native.VERSION:
        return False
    is_same_question = all(line["options"].get(it) == options.get(it) for it in _OF_THE_QUESTION)
    return line["options"] == options or is_same_question and Result(line["result"]).verdict not in (unknown, candidate)


def _run(
    client: Client, jobs: list[_Job], output: FilePath | None, each: Callable[[Record], object] | None, options: Options
) -> list[Record]:
    sent = for_workers(options)
    stated = {name: value for name, value in sent.items() if value is not None and value is not False}
    stated = {name: value for name, value in stated.items() if (name, value) != ("start_depth", 0)}
    journal, records = Journal(output), dict[int, Record]()

    def finish(
        place: int, digest: str | None, answer: Result | str, seconds: float, earlier: Line | None = None
    ) -> None:
        job = jobs[place]
        result, error = (answer, None) if isinstance(answer, Result) else (None, answer)
        parameters = _parameters(job)
        # The last line of each name is the current one, even if it only repeats another.
        if earlier is None or journal.latest(job.name, parameters) is not earlier:
            document = None if result is None else json.loads(result.to_json())
            known = {
                "version": _native.VERSION,
                "name": job.name,
                "parameters": parameters,
                "problem": digest,
                "options": stated,
            }
            journal.append(known | {"seconds": round(seconds, 3), "result": document, "error": error})
        records[place] = Record(job.name, job.parameters, result, error, seconds, earlier is not None)
        if each:
            each(records[place])

    with tasks(client, options.get("stop")) as running:
        for place, job in enumerate(jobs):
            try:
                problem = job.make()
            except (Error, OSError) as error:
                finish(place, None, explain(error), 0)
                continue
            digest = problem._digest()
            finished = [line for line in journal.lines.get(digest, []) if _is_finished(line, stated)]
            if finished:
                line = max(reversed(finished), key=lambda line: line is journal.latest(job.name, _parameters(job)))
                finish(place, digest, Result(line["result"]), line["seconds"], line)
            else:
                running.submit((place, digest), _solve, problem, sent)
        for (place, digest), value, failure in running:
            finish(place, digest, *(value if failure is None else (explain(failure), 0)))
    return [records[place] for place in sorted(records)]


def _problem(source: Problem | FilePath) -> Problem:
    return source if isinstance(source, Problem) else read(source)


def batch(
    client: Client,
    problems: Iterable[FilePath] | Mapping[str, Problem | FilePath],
    output: FilePath | None = None,
    *,
    each: Callable[[Record], object] | None = None,
    **options: Unpack[Options],
) -> list[Record]:
    """Solves files, or problems by name, and returns their records in the same order.

    Each result is appended to `output` and given to `each` as it comes. What `output` has already is not solved again.
    """
    if isinstance(problems, str):
        raise TypeError("expected a list of files")
    named = problems.items() if isinstance(problems, Mapping) else [(os.fspath(path), path) for path in problems]
    return _run(client, [_Job(str(name), {}, partial(_problem, it)) for name, it in named], output, each, options)


def grid(
    client: Client,
    model: FilePath | Problem | Callable[..., Problem],
    parameters: Mapping[str, Iterable[Number | str]],
    output: FilePath | None = None,
    *,
    each: Callable[[Record], object] | None = None,
    **options: Unpack[Options],
) -> list[Record]:
    """Like `batch`, for each combination of the values.

    They replace the defines of a .hys model, or are the keyword arguments of a function that makes a problem.
    """
    if any(isinstance(values, str) for values in parameters.values()):
        raise TypeError("each parameter needs a list of values")
    points = [dict(zip(parameters, values)) for values in itertools.product(*parameters.values())]
    if callable(model):
        name = getattr(model, "__name__", "model")
        jobs = [_Job(name, point, partial(model, **point)) for point in points]
    else:
        problem = _problem(model)
        jobs = [_Job(getattr(problem, "name", "model"), it, partial(with_parameters, problem, it)) for it in points]
    return _run(client, jobs, output, each, options)

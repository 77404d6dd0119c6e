"""The program `isat3-distributed`."""

from __future__ import annotations

import argparse
import logging
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from distributed import Client, LocalCluster

from .._errors import Error
from .._files import load
from .._numbers import exact, spell
from .._options import Options
from .._values import brief
from . import Record, batch, conquer, dead_code, grid

_MOST_VALUES = 10**6


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Exits with 1, as isat3 does."""
        self.print_usage(sys.stderr)
        self.exit(1, f"{self.prog}: {message}\n")


def _natural(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number from 0, not {text!r}")
    return int(text)


def _axis(text: str) -> tuple[str, list[str]]:
    name, _, values = text.partition("=")
    try:
        if ":" not in values:
            return name, [value.strip() for value in values.split(",") if exact(value) is not None]
        first, last, step = map(exact, values.split(":"))
        if step <= 0 or not 0 <= (last - first) / step < _MOST_VALUES:
            raise ValueError
        return name, [spell(first + place * step) for place in range((last - first) // step + 1)]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=A,B,C or NAME=FIRST:LAST:STEP, not {text!r}") from None


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="isat3-distributed", description="Runs isat3 on a Dask cluster, or on this machine's cores.")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        it = commands.add_parser(name, help=text, description=text)
        where = it.add_mutually_exclusive_group()
        where.add_argument("--scheduler", metavar="ADDRESS", help="the address of a running scheduler")
        where.add_argument("--scheduler-file", metavar="FILE", help="the file that a scheduler has written")
        where.add_argument(
            "--workers", metavar="N", type=_natural, help="start so many here [default: one for each core]"
        )
        it.add_argument(
            "--timeout", metavar="SECONDS", type=float, help="for each problem, or each share of the entries"
        )
        it.add_argument("--max-memory", metavar="MEGABYTES", type=_natural, help="for each worker")
        if name != "dead-code":
            it.add_argument("--start-depth", metavar="DEPTH", type=_natural, default=0)
            it.add_argument("--max-depth", metavar="DEPTH", type=_natural)
        if name in ("batch", "grid"):
            it.add_argument(
                "-o", "--output", metavar="FILE", help="append results as JSON lines, and skip those it has"
            )
            it.add_argument("--certify", action="store_true", help="check the proof of each refutation")
        else:
            it.add_argument("--json", action="store_true", help="print one JSON document, as isat3 does")
        return it

    command("batch", "solve many files").add_argument("files", metavar="FILE", nargs="+")
    it = command("grid", "solve a .hys model for each combination of values of its defines")
    it.add_argument("file", metavar="FILE")
    it.add_argument("axes", metavar="NAME=VALUES", type=_axis, nargs="+", help="A,B,C or FIRST:LAST:STEP")
    it = command("conquer", "divide one hard problem into cubes")
    it.add_argument("file", metavar="FILE")
    it.add_argument(
        "--budget", metavar="SECONDS", type=float, default=10, help="before a cube is divided [default: 10]"
    )
    it = command(
        "dead-code", "find dead code in C files or a compile_commands.json; flags for the preprocessor follow --"
    )
    it.add_argument("files", metavar="FILE", nargs="+")
    it.add_argument("--entry", metavar="FUNCTION", action="append", default=[])
    it.add_argument("--inputs", metavar="FILE", help="entries and the ranges of inputs")
    it.add_argument("--fail-on-dead", action="store_true", help="exit with 2 if dead code is reported")
    return parser


@contextmanager
def _client(arguments: argparse.Namespace) -> Iterator[Client]:
    if arguments.scheduler or arguments.scheduler_file:
        with Client(arguments.scheduler, scheduler_file=arguments.scheduler_file) as client:
            yield client
        return
    with local_cluster(arguments.workers or None) as cluster, Client(cluster) as client:
        yield client


def local_cluster(workers: int | None) -> LocalCluster:
    """A Dask cluster runs whatever it is sent, so this one listens on loopback only."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    )


def _say(text: str) -> None:
    """A line end in a name must not pose as a line of ours."""
    print("".join(it if it.isprintable() else "?" for it in text), flush=True)


def _print_record(record: Record) -> None:
    name = " ".join([record.name, *(f"{name}={value}" for name, value in record.parameters.items())])
    _say(
        f"{name}: {'ERROR' if record.result is None else record.result} ({'reused' if record.is_reused else f'{record.seconds:.2f} s'})"
    )
    if remark := record.error if record.result is None else record.result.warning:
        print(f"isat3: {remark}", file=sys.stderr)


def _many(client: Client, arguments: argparse.Namespace, options: Options) -> int:
    if arguments.command == "batch":
        records = batch(client, arguments.files, arguments.output, each=_print_record, **options)
    elif len(dict(arguments.axes)) < len(arguments.axes):
        raise Error("a parameter is given twice")
    else:
        records = grid(client, arguments.file, dict(arguments.axes), arguments.output, each=_print_record, **options)
    counts = Counter(str(record.verdict) for record in records)
    _say(", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items())))
    return int("error" in counts)


def _one(client: Client, arguments: argparse.Namespace, options: Options) -> int:
    result = conquer(client, load(arguments.file), budget=arguments.budget, **options)
    if arguments.json:
        print(result.to_json())
        return 0
    for step, values in enumerate(result.trace):
        for name, value in values.items():
            _say(f"{name}{'' if result.depth is None else f'@{step}'} = {brief(value)}")
    if result.verdict == "unknown" and result.depth is not None:
        print(
            f"isat3: searched up to depth {result.depth}; open depths: {result.open_depths or 'none'}", file=sys.stderr
        )
    _say(result._document["text"])
    return 0


def _dead_code(client: Client, arguments: argparse.Namespace, flags: list[str], options: Options) -> int:
    report = dead_code(
        client, *arguments.files, flags=flags, entries=arguments.entry, inputs=arguments.inputs, **options
    )
    if arguments.json:
        print(report.to_json())
    else:
        for it in report.blocks:
            if it.finding:
                _say(f"{it.file}:{it.line}:{it.column}: {it.status}: {it.kind} in {it.function}")
        _say(repr(report))
    return 2 if arguments.fail_on_dead and report.dead else 0


def run(words: list[str]) -> int:
    """Returns the exit code."""
    end = words.index("--") if "--" in words and words[0] == "dead-code" else len(words)
    arguments = _parser().parse_args(words[:end])
    options: Options = {"timeout": arguments.timeout, "max_memory": arguments.max_memory and arguments.max_memory << 20}
    if arguments.command != "dead-code":
        options |= {"start_depth": arguments.start_depth, "max_depth": arguments.max_depth}
    options["certify"] = getattr(arguments, "certify", False)
    warnings.formatwarning = lambda message, *_, **__: f"isat3: warning: {message}\n"
    try:
        with _client(arguments) as client:
            if arguments.command == "dead-code":
                return _dead_code(client, arguments, words[end + 1 :], options)
            return (_one if arguments.command == "conquer" else _many)(client, arguments, options)
    except BrokenPipeError:
        return 0
    except (Error, OSError, OverflowError) as error:
        print(f"isat3: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130

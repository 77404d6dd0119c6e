"""Dead code, by entry. Entries that share static variables stay together, since one may prepare what another needs."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from distributed import Client

from .. import _native
from .._dead_code import DeadCode, Sources
from .._errors import Error, ModelWarning
from .._files import FilePath
from .._options import Options
from ._tasks import explain, for_workers, on_worker, tasks, threads

if TYPE_CHECKING:
    from typing_extensions import Unpack

Entry = dict[str, Any]

# Each share reads the whole program, so there are only enough of them to even out the load.
_SHARES_PER_THREAD = 4
_DETAILS = ("status", "causes", "inputs", "calls", "supplied", "reason")


def _analyse(sources: Sources, directory: str, place: int, count: int, options: Options) -> list[Entry]:
    inputs = None if sources.inputs is None else os.path.join(directory, sources.inputs)
    project = replace(sources, files=[os.path.join(directory, it) for it in sources.files], inputs=inputs).project()
    project.set_share(place, count, directory)
    blocks: list[Entry] = json.loads(project.analyse(_native.Settings(**on_worker(options)))[0])["blocks"]
    return blocks


def _require_same(one: Entry, other: Entry) -> None:
    if (one["fingerprint"], one["line"]) != (other["fingerprint"], other["line"]):
        raise Error("the files differ between the machines")


def _merged(known: Entry, new: Entry) -> Entry:
    """A block is reachable if any share reaches it, and dead only if it is dead in all."""
    _require_same(known, new)
    return max(known, new, key=lambda it: (["dead", "undecided", "reachable"].index(it["status"]), len(it["causes"])))


def dead_code(
    client: Client,
    *files: FilePath,
    flags: Sequence[str] = (),
    entries: Sequence[str] = (),
    inputs: FilePath | None = None,
    **options: Unpack[Options],
) -> DeadCode:
    """Like `isat3.dead_code`. The workers need the files and the compiler at the same paths. `timeout` is for each share."""
    sent, sources = for_workers(options), Sources.of(files, flags, entries, inputs)
    if options.get("certify"):
        raise Error("a share has no proof that a block is dead in the whole program")
    project, settings, directory = sources.project(), _native.Settings(), os.getcwd()
    count = max(1, min(project.count_groups(settings), _SHARES_PER_THREAD * threads(client)))
    blocks, analysed, trouble = list[Entry](), 0, "the analysis was stopped"
    with tasks(client, options.get("stop")) as running:
        for place in range(count):
            running.submit(place, _analyse, sources, directory, place, count, sent)
        for _, share, error in running:
            if error is not None:
                trouble = f"a share of the entries kept failing, with {explain(error)}"
            elif analysed and len(share) != len(blocks):
                raise Error("the files differ between the machines")
            else:
                blocks, analysed = list(map(_merged, blocks, share)) if analysed else share, analysed + 1
    if not analysed:
        raise Error(trouble)
    if analysed < count:
        warnings.warn(trouble, ModelWarning, stacklevel=2)
        undecided = {"status": "undecided", "causes": [], "reason": trouble}
        blocks = [block | undecided if block["status"] == "dead" else block for block in blocks]
    # Whether a block is a finding depends on the others.
    truths = [{"reachable": True, "dead": False}.get(block["status"]) for block in blocks]
    document = json.loads(project.excuse(truths, settings))
    names = {block["file"]: own["file"] for own, block in zip(document["blocks"], blocks)}
    for own, block in zip(document["blocks"], blocks):
        _require_same(own, block)
        own.update({key: block[key] for key in _DETAILS})
        own["causes"] = [cause | {"file": names.get(cause["file"], cause["file"])} for cause in own["causes"]]
    return DeadCode(document)

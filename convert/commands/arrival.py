"""The comparison of what was loaded into a system with what it gives back."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing

from ...mappings.errors import MarcferryError
from ...mappings.site import Site
from ..arrival.arrival import Arrival
from ..arrival.reading import EXPORTED, SENT, Side
from ..arrival.system import system_named
from ..diff.view import parse_ignore, parse_keys
from ..formats.base import Reading
from ..formats.files.encodings import codec_name
from ..pipeline.chunks import Inputs
from ..pipeline.destination import writing
from ..pipeline.workers import Workers
from .arguments import File, file_names


def check_arrival(
    sent: File | Sequence[File],
    exported: File,
    target: str,
    *,
    id: str | None = None,
    key: str | None = None,
    ignore: str | Iterable[str] = (),
    encoding: str | None = None,
    jobs: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Arrival:
    """The options are those of `marcferry diff --for`.

    `progress` is called with the records and the bytes read so far, of both sides together.
    """
    system, files = system_named(target.lower()), (file_names(sent), file_names(exported))
    if [*files[SENT], *files[EXPORTED]].count("-") > 1:
        raise MarcferryError("Only one of the files can be standard input.")
    ignored, keys = parse_ignore(ignore), parse_keys(key)
    readings = Reading(Site(), codec_name(encoding) if encoding else None), Reading(Site())
    names = ", ".join(files[SENT]), ", ".join(files[EXPORTED])
    records = position = 0
    with ExitStack() as on_failure, closing(Workers(jobs)) as workers:
        with writing("The temporary index"):
            arrival = on_failure.enter_context(Arrival(system, names))
            for which, other in (SENT, EXPORTED), (EXPORTED, SENT):
                inputs = Inputs(files[which], None, readings[which], own=files[other])
                side = Side(which, system.name, readings[which], ignored, keys[which])
                for more in arrival.read(inputs, side, workers):
                    records += more
                    if progress:
                        progress(records, position + inputs.position)
                position += inputs.position
            arrival.judge(id.strip() if id else None)
        on_failure.pop_all()
    return arrival


def refuse_beside_target(*, ledger: File | None, strict: bool) -> None:
    if ledger:
        raise MarcferryError(
            "--for compares a run's output with a system's export, and --ledger compares it with "
            "the run's input. Give one at a time."
        )
    if strict:
        raise MarcferryError("--strict cannot go with --for: no system keeps a record's bytes.")

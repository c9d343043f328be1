"""`marcferry diff --for`."""

from typing import Any

from ...mappings.errors import MarcferryError
from .terminal import progress_bar, say, standard_output

_PASSED_ON = ("target", "id", "key", "ignore", "encoding", "jobs")


def after_load(sent: tuple[str, ...], exported: str, style: str, given: dict[str, Any]) -> bool:
    """Whether anything did not arrive."""
    from ..commands.arrival import check_arrival, refuse_beside_target
    from ..report.arrival import WRITERS, write_arrival

    refuse_beside_target(ledger=given["ledger"], strict=given["strict"])
    if style not in WRITERS:
        raise MarcferryError(f"With --for, --format is one of {', '.join(WRITERS)}.")
    options = {name: given[name] for name in _PASSED_ON}
    with progress_bar([*sent, exported]) as progress:
        arrival = check_arrival(sent, exported, progress=progress, **options)
    with arrival:
        for warning in arrival.warnings:
            say(f"Warning: {warning}")
        if style == "csv":  # which has no place for the verdict, nor for what was not checked
            say(" ".join(arrival.verdict))
        write_arrival(arrival, style, standard_output())
        return not arrival.is_whole

"""What a load folder holds, and the README.txt that says how to load it."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...mappings.kinds import FAMILIES
from ...mappings.rules.targets import Target, target_named
from ..formats.base import Format
from ..ledger.queries import Ledger
from ..pipeline.part import Part
from ..report.forecast import COPY, forecast
from ..report.readiness import how_many
from ..visible import counted, visible
from . import evergreen, folio
from .codes import Codes, write_list
from .records import SET_ASIDE, Output, from_within

_REFUSED = "refused.csv"


def write_contents(
    folder: Path, ledger: Ledger, system: str, parts: Sequence[Part], form: Format
) -> None:
    target = target_named(system)
    codes = Codes(ledger, evergreen.no_library() if system == "evergreen" else "")
    refused, set_aside = _list_refused(folder / _REFUSED, ledger, target)
    files = Output(ledger, parts, form, target).files(folder, set_aside)
    facts: dict[str, Any] = {
        "target": target,
        "sent": list(map(from_within, parts)),
        "files": {kind: [f for f in files if f.family == kind] for kind in (*FAMILIES, SET_ASIDE)},
        "refused": [how_many(number, what) for what, number in refused.items()],
        "codes": codes,
        "copies": codes.copies,
        "lists": codes.write_lists(folder),
        "hidden_titles": next(ledger.rows("SELECT count(*) FROM hidden"))[0],
        "hidden_copies": codes.of("hidden").get(("yes",), 0),
    }
    if system == "folio":
        facts |= folio.write(folder, ledger, codes, facts["files"])
    elif system == "evergreen":
        facts |= evergreen.write(folder, ledger)
    text = _readme(system, facts) if files else "The output has no records, so do not load it.\n"
    (folder / "README.txt").write_bytes(text.encode())


def _list_refused(
    file: Path, ledger: Ledger, target: Target
) -> tuple[Counter[str], set[tuple[int, int]]]:
    """Returns how many there are of each sort, and the records to set aside."""
    counts, set_aside = Counter[str](), set()

    def rows() -> Iterator[tuple[object, ...]]:
        for found in forecast(ledger, target, only_refused=True):
            counts[found.what] += 1
            if found.what != COPY and any(each.set_aside for each in found.consequences):
                set_aside.add((found.record, found.part))
            reasons = " ".join(each.reason for each in found.consequences)
            yield found.record, found.id, found.what, found.barcode, reasons

    write_list(file, ("record", "id", "kind", "barcode", "reason"), rows())
    if not counts:
        file.unlink()
    return counts, set_aside


def _readme(system: str, facts: dict[str, Any]) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "counted": counted,
        "how_many": how_many,
        "quoted": lambda name: shlex.quote(visible(name)),
    }
    template = environment.select_template([f"{system}.txt", "any.txt"])
    return template.render(facts, step=count(1).__next__)

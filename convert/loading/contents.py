"""What a load folder holds, and the README.txt that says how to load it."""

import shlex
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...mappings.kinds import FAMILIES
from ...mappings.rules.targets import target_named
from ..formats.base import Format
from ..ledger.queries import Ledger
from ..pipeline.part import Part
from ..report.readiness import how_many
from ..visible import counted, visible
from . import evergreen, folio
from .codes import Codes
from .records import SET_ASIDE, Output, from_within
from .refused import Refused


def write_contents(
    folder: Path, ledger: Ledger, system: str, output: str, parts: Sequence[Part], form: Format
) -> None:
    """`output` is its name, after which the README names the folders to work in."""
    target = target_named(system)
    codes = Codes(ledger, evergreen.no_library() if system == "evergreen" else "")
    refused = Refused(folder, ledger, target)
    files = Output(ledger, parts, form, target).files(folder, refused.set_aside)
    facts: dict[str, Any] = {
        "target": target,
        "work": f"../{output}.migration",
        "exported": f"../{output}.exported",
        "sent": list(map(from_within, parts)),
        "files": {kind: [f for f in files if f.family == kind] for kind in (*FAMILIES, SET_ASIDE)},
        "refused": [how_many(number, what) for what, number in refused.counts.items()],
        "codes": codes,
        "copies": codes.copies,
        "lists": codes.write_lists(folder),
        "hidden_titles": next(ledger.rows("SELECT count(*) FROM hidden"))[0],
        "hidden_copies": codes.of("hidden").get(("yes",), 0),
    }
    if system == "folio":
        facts |= folio.write(folder, ledger, codes, facts["files"], refused.holdings)
    elif system == "evergreen":
        facts |= evergreen.write(folder, ledger)
    page = system if any(file.family != SET_ASIDE for file in files) else "nothing"
    (folder / "README.txt").write_bytes(_readme(page, facts).encode())


def _readme(page: str, facts: dict[str, Any]) -> str:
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
    template = environment.select_template([f"{page}.txt", "any.txt"])
    return template.render(facts, step=count(1).__next__)

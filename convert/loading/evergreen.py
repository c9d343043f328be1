"""What Evergreen needs before its copies load: settings, and perhaps an import profile."""

import shutil
from pathlib import Path
from typing import Any

from ...mappings.copies.layout import layout_named
from ..ledger.queries import Ledger
from ..report.forecast import CARRIED

_PROFILE = Path(__file__).parent / "templates" / "import-profile.sql"
# The library setting that stands in for each part.
_SETTINGS = {
    "location": "vandelay.item.copy_location.default",
    "type": "vandelay.item.circ_modifier.default",
    "call_number": "vandelay.item.call_number.auto",
    "barcode": "vandelay.item.barcode.auto",
}


def no_library() -> str:
    return str(layout_named("evergreen").facts["writing"]["otherwise"]["library"])


def write(folder: Path, ledger: Ledger) -> dict[str, Any]:
    """Returns what the README says. The stock profile can neither hide a copy nor keep it in."""
    tests = ["hidden != '' OR loan = 'no'", *(f"{part} = ''" for part in _SETTINGS)]
    totals = ", ".join(f"total({test})" for test in tests)
    flagged, *lacking = map(int, next(ledger.rows(f"SELECT {totals} FROM copies WHERE {CARRIED}")))
    if flagged:
        shutil.copyfile(_PROFILE, folder / _PROFILE.name)
    settings = zip(_SETTINGS.items(), lacking, strict=True)
    return {
        "flagged": flagged,
        "settings": [(name, part, copies) for (part, name), copies in settings if copies],
    }

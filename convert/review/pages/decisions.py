"""Every decision that stands, even one that no other page shows any more."""

import json
from typing import NamedTuple

from flask import redirect, request, url_for
from werkzeug.wrappers import Response

from ....mappings.catalogue import rules
from ....mappings.decisions import CORRECTION, RECORD, Decision
from ...commands.past.selection import folded
from ...settings.decisions import cells_of
from ..open_work import missed
from ..saved import saved, verdict_of
from ..shared_file import one_at_a_time
from .base import blueprint, page

_MOST_SHOWN = 200


class Listed(NamedTuple):
    row: int  # in the file, as a warning names it
    decision: Decision
    is_missed: bool

    @property
    def cells(self) -> list[str]:
        return cells_of(self.decision)

    @property
    def words(self) -> str:
        rule = self.decision.rule
        if rule == RECORD:
            return "Record left out"
        if rule == CORRECTION:
            verb = "corrected" if self.decision.before else "added"
            return f"{self.decision.field} {verb if self.decision.after else 'deleted'}"
        is_known = rule in rules() or rule.startswith("edit.")
        title = rules()[rule].title if is_known else rule or "Every rule"
        return f"{verdict_of(self.decision, rule)}: {title}"


@blueprint.get("/decide/saved")
def saved_decisions() -> str:
    """Those that name no record come first, and then the latest."""
    lost = {each.key for each in missed()}
    listed = [Listed(row + 1, each, each.key in lost) for row, each in saved().by_row().items()]
    wanted = folded(request.args.get("q", "").strip())
    found = [e for e in listed if wanted in folded(" ".join([f"row {e.row}", e.words, *e.cells]))]
    found.sort(key=lambda each: (not each.is_missed, -each.row))
    return page("decisions.html", listed=found[:_MOST_SHOWN], total=len(found))


@blueprint.post("/decide/saved")
def take_back() -> Response:
    """By its `cells` and not its row, since the file may have changed."""
    cells = request.form.get("cells", type=json.loads)
    with one_at_a_time:
        for row, decision in saved().by_row().items():
            if cells_of(decision) == cells:
                saved().withdraw(row)
        saved().save()
    return redirect(url_for(".saved_decisions", q=request.args.get("q") or None), 303)

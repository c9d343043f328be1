"""A field that the site's edits have touched, as it was and as it became."""

from dataclasses import dataclass, field

from ....mappings.catalogue import rules
from ....mappings.marc21.record import Field
from ...report.groups import ReportedChange
from .base import blueprint
from .sides import Pair, pair_of


@dataclass
class EditedField:
    before: Field | None
    after: Field | None
    rows: list[ReportedChange] = field(default_factory=list)

    @property
    def pair(self) -> Pair:
        return pair_of(self.before, self.after, [])

    @property
    def edits(self) -> list[ReportedChange]:
        """A row for each, though a move has two."""
        return list({row.rule: row for row in self.rows}.values())


@blueprint.app_template_global()
def moved(row: ReportedChange) -> Pair | None:
    """A copy that has moved within its title. Its row gives the new tag with the new text."""
    if rules()[row.rule].effect != "move" or not (row.before and row.after):
        return None
    old, new = (row.field, row.before), (row.after[:3], row.after[4:])
    return Pair(pair_of(old, old, []).before, pair_of(new, new, []).after, differs=True)


def is_of_an_edit(row: ReportedChange) -> bool:
    return row.rule.startswith("edit.") and row.status == "applied"


def edited_fields(rows: list[ReportedChange]) -> list[EditedField]:
    """An edit goes on from an earlier one if it starts from the very text that that one left."""
    fields: list[EditedField] = []
    left_by_edits: dict[Field, EditedField] = {}
    just_removed = None
    for row in filter(is_of_an_edit, rows):
        old, new = ((row.field, text) if text else None for text in (row.before, row.after))
        if old and old in left_by_edits:
            edited = left_by_edits.pop(old)
        elif not old and just_removed and just_removed.rows[-1].rule == row.rule:
            edited = just_removed  # it has moved here
        else:
            fields.append(edited := EditedField(old, None))
        edited.after = new
        edited.rows.append(row)
        if new:
            left_by_edits[new] = edited
        just_removed = None if new else edited
    return fields

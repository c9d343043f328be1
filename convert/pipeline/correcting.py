"""Making a cataloguer's corrections."""

from ...mappings.rules.corrections import correct
from .passage import Passage


def make_corrections(passage: Passage) -> None:
    for part, entry in enumerate(passage.entries):
        correct(entry.record, entry.journal, is_copy=part > 0)

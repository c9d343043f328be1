"""The functions behind each rule that fields.toml names."""

from collections.abc import Callable
from typing import NamedTuple

from . import classes, copying, description, names, numbers, related, series, subjects, titles
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField
from .tables import Row


class Rule(NamedTuple):
    """For one field at a time. A direction that is missing is the work of a step."""

    there: Callable[[TitleField, MarcDraft], None] | None = None
    back: Callable[[Row, MarcField, PicaDraft], None] | None = None


RULES = {
    "address": Rule(copying.address, copying.address_back),
    "body": Rule(names.name, names.name_back),
    "chain": Rule(),
    "collection": Rule(classes.collection, classes.collection_back),
    "compilation": Rule(back=titles.compilation_back),
    "contents": Rule(description.contents, description.contents_back),
    "control": Rule(),
    "copy": Rule(copying.copy, copying.copy_back),
    "economics": Rule(subjects.economics, subjects.economics_back),
    "extent": Rule(),
    "filing_title": Rule(copying.filing_title, copying.filing_title_back),
    "foreign_subject": Rule(subjects.foreign_subject, subjects.foreign_subject_back),
    "imprint": Rule(description.imprint, description.imprint_back),
    "incipit": Rule(back=description.incipit_back),
    "isbn": Rule(numbers.standard_number, numbers.standard_number_back),
    "ismn": Rule(numbers.standard_number, numbers.standard_number_back),
    "issn": Rule(copying.copy, numbers.issn_back),
    "keyword": Rule(subjects.keyword, subjects.keyword_back),
    "lccn": Rule(numbers.lccn, numbers.lccn_back),
    "local_codes": Rule(copying.local_codes, copying.local_codes_back),
    "merged_number": Rule(numbers.merged_number, numbers.merged_number_back),
    "notation": Rule(classes.notation, classes.notation_back),
    "numbering": Rule(description.numbering),
    "other_number": Rule(copying.copy, numbers.other_number_back),
    "person": Rule(names.name, names.name_back),
    "place_in_host": Rule(related.place_in_host, copying.copy_back),
    "preservation": Rule(copying.preservation, copying.preservation_back),
    "provenance": Rule(copying.provenance, copying.provenance_back),
    "publication": Rule(),
    "related": Rule(related.related, related.related_back),
    "reproduction": Rule(back=description.reproduction_back),
    "rights": Rule(copying.rights, copying.rights_back),
    "rvk": Rule(classes.rvk, classes.rvk_back),
    "scale": Rule(back=description.scale_back),
    "series_link": Rule(series.link),
    "series_statement": Rule(series.statement),
    "subject": Rule(subjects.subject, subjects.subject_back),
    "system_number": Rule(numbers.system_number, numbers.system_number_back),
    "term": Rule(copying.term, copying.term_back),
    "title": Rule(),
    "unhyphenated": Rule(numbers.unhyphenated, numbers.unhyphenated_back),
    "work": Rule(names.work, names.work_back),
}

# What takes several fields at once.
STEPS_THERE: tuple[Callable[[MarcDraft], None], ...] = (
    titles.title,
    titles.compilation,
    description.publication,
    description.extent,
    description.scale,
    description.reproduction,
    description.incipit,
    subjects.chains,
)
STEPS_BACK: tuple[Callable[[PicaDraft], None], ...] = (
    titles.title_back,
    description.extent_back,
    description.numbering_back,
    series.series_back,
    subjects.chains_back,
)

"""The functions behind each rule that fields.toml names."""

from collections.abc import Callable
from typing import NamedTuple

from . import classes, copying, description, names, numbers, related, series, subjects, titles
from .drafts import MarcDraft, MarcField, MarcLot, PicaDraft, PicaLot, TitleField
from .tables import Row


class Rule(NamedTuple):
    """For one field at a time. A direction that is missing is the work of a step."""

    there: Callable[[TitleField, MarcLot], None] | None = None
    back: Callable[[Row, MarcField, PicaLot], None] | None = None
    # In their place, for a rule that must see other fields, and so runs afresh in every record.
    there_in_record: Callable[[TitleField, MarcDraft], None] | None = None
    back_in_record: Callable[[Row, MarcField, PicaDraft], None] | None = None


RULES = {
    "address": Rule(copying.address, copying.address_back),
    "body": Rule(there_in_record=names.name, back=names.name_back),
    "chain": Rule(),
    "collection": Rule(classes.collection, classes.collection_back),
    "compilation": Rule(back=titles.compilation_back),
    "contents": Rule(description.contents, description.contents_back),
    "control": Rule(),
    "copy": Rule(copying.copy, copying.copy_back),
    "economics": Rule(there_in_record=subjects.economics, back=subjects.economics_back),
    "extent": Rule(),
    "filing_title": Rule(copying.filing_title, copying.filing_title_back),
    "foreign_subject": Rule(subjects.foreign_subject, subjects.foreign_subject_back),
    "imprint": Rule(description.imprint, description.imprint_back),
    "incipit": Rule(back=description.incipit_back),
    "isbn": Rule(numbers.standard_number, numbers.standard_number_back),
    "ismn": Rule(numbers.standard_number, numbers.standard_number_back),
    "issn": Rule(copying.copy, back_in_record=numbers.issn_back),
    "keyword": Rule(subjects.keyword, subjects.keyword_back),
    "lccn": Rule(numbers.lccn, numbers.lccn_back),
    "local_codes": Rule(there_in_record=copying.local_codes, back=copying.local_codes_back),
    "merged_number": Rule(numbers.merged_number, numbers.merged_number_back),
    "notation": Rule(classes.notation, back_in_record=classes.notation_back),
    "numbering": Rule(description.numbering),
    "other_number": Rule(copying.copy, numbers.other_number_back),
    "person": Rule(there_in_record=names.name, back=names.name_back),
    "place_in_host": Rule(related.place_in_host, copying.copy_back),
    "preservation": Rule(copying.preservation, copying.preservation_back),
    "provenance": Rule(copying.provenance, copying.provenance_back),
    "publication": Rule(),
    "related": Rule(there_in_record=related.related, back_in_record=related.related_back),
    "reproduction": Rule(back_in_record=description.reproduction_back),
    "rights": Rule(copying.rights, copying.rights_back),
    "rvk": Rule(classes.rvk, back_in_record=classes.rvk_back),
    "scale": Rule(back_in_record=description.scale_back),
    "series_link": Rule(there_in_record=series.link),
    "series_statement": Rule(there_in_record=series.statement),
    "subject": Rule(subjects.subject, subjects.subject_back),
    "system_number": Rule(numbers.system_number, numbers.system_number_back),
    "term": Rule(copying.term, copying.term_back),
    "title": Rule(),
    "unhyphenated": Rule(numbers.unhyphenated, numbers.unhyphenated_back),
    "work": Rule(there_in_record=names.work, back_in_record=names.work_back),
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

"""The functions behind each rule that fields.toml names."""

from collections.abc import Callable
from typing import NamedTuple

from ...lots import MarcLot, PicaLot
from . import classes, copying, description, names, numbers, related, series, subjects, titles
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField
from .tables import TitleRow


class TitleRule(NamedTuple):
    """For one field at a time. A direction that is missing is the work of a step."""

    there: Callable[[TitleField, MarcLot], None] | None = None
    back: Callable[[TitleRow, MarcField, PicaLot], None] | None = None
    # In their place, for a rule that must see other fields, and so runs afresh in every record.
    there_in_record: Callable[[TitleField, MarcDraft], None] | None = None
    back_in_record: Callable[[TitleRow, MarcField, PicaDraft], None] | None = None


RULES = {
    "access": TitleRule(copying.access, copying.copy_back),
    "address": TitleRule(copying.address, copying.address_back),
    "body": TitleRule(there_in_record=names.name, back=names.name_back),
    "chain": TitleRule(),
    "collection": TitleRule(classes.collection, classes.collection_back),
    "compilation": TitleRule(back=titles.compilation_back),
    "contents": TitleRule(description.contents, description.contents_back),
    "control": TitleRule(),
    "copy": TitleRule(copying.copy, copying.copy_back),
    "each_code": TitleRule(copying.each_code),
    "economics": TitleRule(there_in_record=subjects.economics, back=subjects.economics_back),
    "extent": TitleRule(),
    "filing_title": TitleRule(copying.filing_title, copying.filing_title_back),
    "foreign_subject": TitleRule(subjects.foreign_subject, subjects.foreign_subject_back),
    "imprint": TitleRule(description.imprint, description.imprint_back),
    "incipit": TitleRule(back=description.incipit_back),
    "isbn": TitleRule(numbers.standard_number, numbers.standard_number_back),
    "ismn": TitleRule(numbers.standard_number, numbers.standard_number_back),
    "issn": TitleRule(copying.copy, back_in_record=numbers.issn_back),
    "keyword": TitleRule(subjects.keyword, subjects.keyword_back),
    "lccn": TitleRule(numbers.lccn, numbers.lccn_back),
    "local_codes": TitleRule(there_in_record=copying.local_codes, back=copying.local_codes_back),
    "merged_number": TitleRule(numbers.merged_number, numbers.merged_number_back),
    "notation": TitleRule(classes.notation, back_in_record=classes.notation_back),
    "numbering": TitleRule(description.numbering),
    "other_number": TitleRule(copying.copy, numbers.other_number_back),
    "person": TitleRule(there_in_record=names.name, back=names.name_back),
    "place_in_host": TitleRule(related.place_in_host, copying.copy_back),
    "preservation": TitleRule(copying.preservation, copying.preservation_back),
    "product": TitleRule(copying.copy, copying.product_back),
    "provenance": TitleRule(copying.provenance, copying.provenance_back),
    "publication": TitleRule(),
    "related": TitleRule(there_in_record=related.related, back_in_record=related.related_back),
    "reproduction": TitleRule(back_in_record=description.reproduction_back),
    "rights": TitleRule(copying.rights, copying.rights_back),
    "rvk": TitleRule(classes.rvk, back_in_record=classes.rvk_back),
    "scale": TitleRule(back_in_record=description.scale_back),
    "series_link": TitleRule(there_in_record=series.link),
    "series_statement": TitleRule(there_in_record=series.statement),
    "subject": TitleRule(subjects.subject, subjects.subject_back),
    "system_number": TitleRule(numbers.system_number, numbers.system_number_back),
    "term": TitleRule(copying.term, copying.term_back),
    "title": TitleRule(),
    "unhyphenated": TitleRule(numbers.unhyphenated, numbers.unhyphenated_back),
    "work": TitleRule(there_in_record=names.work, back_in_record=names.work_back),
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
    copying.subject_codes_back,
    subjects.chains_back,
)

"""Rules about how a value is written: stand-ins for blank and fill, capitals, alignment."""

from ...marc21.layout import BLANK, FILL, Element
from ...marc21.legacy import without_question_marks
from .draft import Draft

ALWAYS_PLACEHOLDERS = "^#\\"


def placeholders_in(tag: str, text: str) -> str:
    """The characters that stand for a blank in a field.

    A hyphen or underscore counts only where the field has no real blank, and never in a 007,
    which has hyphens among its codes.
    """
    if BLANK in text or tag == "007":
        return ALWAYS_PLACEHOLDERS
    beyond_running_time = text.replace("---", "", 1)
    used = (sign for sign in "-_" if beyond_running_time.count(sign) >= 2)
    return ALWAYS_PLACEHOLDERS + "".join(used)


def without_placeholders(element: Element, value: str, placeholders: str) -> str:
    partial_year = element.type == "year" and value[0].isdigit()
    if value in element.codes or partial_year:
        return value
    return "".join(BLANK if character in placeholders else character for character in value)


def placeholders(draft: Draft) -> None:
    for element, value in draft.open_values():
        after = without_placeholders(element, value, draft.context.placeholders)
        if after != value:
            sign = next(old for old, new in zip(value, after, strict=True) if old != new)
            why = f"The character {sign} stood where MARC 21 has a blank."
            draft.change("blank.placeholder", element, after, why)


def question_marks(draft: Draft) -> None:
    for element, value in draft.open_values():
        rule, after = without_question_marks(element, value)
        draft.change(rule, element, after)


def may_be_iso_country(element: Element, value: str) -> bool:
    """Whether a place could be an ISO 3166 code. Of those with three letters, DEU is Delaware."""
    code = value.strip(BLANK)
    return element.type == "country" and code.isupper() and (len(code) == 2 or code == "DEU")


def spelling(draft: Draft) -> None:
    for element, value in draft.open_values():
        if not element.defined:
            continue
        if element.type == "codes" and FILL not in value:
            after = value.lower().replace(BLANK, "").ljust(element.width)
        elif element.state(value) == "invalid":
            after = value.lower().strip(BLANK).ljust(element.width)
        else:
            continue
        if len(after) != element.width or element.state(after) == "invalid":
            continue
        if element.tag == "LDR" and element.start == 5 and after != "d":
            why = (
                "NOTIS marks a deleted record with a capital: read its files with --from "
                "notis-marc."
            )
            draft.change("code.invalid", element, after, why)
        elif may_be_iso_country(element, value):
            why = (
                f"In MARC 21 {after.strip()} is {element.meaning(after)}, but capitals suggest an "
                "ISO 3166 code, which may name another country."
            )
            draft.change("country.capitals", element, after, why)
        else:
            draft.change("code.spelling", element, after)

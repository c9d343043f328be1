"""Data that the target would overwrite: in the tags that it owns, and in the 001."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...changes import Journal, Place
from ...marc21.record import DELIMITER, Record, data_field, subfields
from ...marc21.rewriting import NEW, Step, rewrite
from ...site import Site
from ..check import Check
from . import koha
from .screens import having, of_kinds, where
from .target import Facts, Target, kinds_in

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

_ELEMENT = "Local field"
_SUGGESTED = "945"


def owned_tag(target: Target, tag: str, site: Site) -> Check:
    from ..obsolete.linkage import paired, partners  # here, as its package brings numpy

    facts = target.facts["owns"][tag]
    kinds, new_tag = kinds_in(facts), site.target_moves.get(tag, facts.get("to"))
    rule, minded = facts.get("rule", "target.owned"), re.compile(facts.get("minds", ""), re.DOTALL)
    strangers, suspects = _strangers(target, tag)
    use = f"{target.title} {facts['use']}."
    advice = (
        f"{use} To keep this field, name a free tag in the configuration, such as "
        f'{tag} = "{_SUGGESTED}" under [target.move].'
    )

    def moved(record: Record, index: int, new_tag: str, journal: Journal) -> bool:
        text = record.text(index)
        twins = {at: [(new_tag, record.text(at))] for at in partners(record, tag, text)}
        steps = paired(record, index, [(new_tag, text)], twins)
        return rewrite(record, journal, "target.move", steps, _ELEMENT, use)

    def run(record: Record, journal: Journal) -> None:
        texts = record.texts(tag) if record.kind in kinds else []
        gone = 0  # each move shifts those that follow
        for occurrence in strangers(texts, journal):
            text, place = texts[occurrence], Place(tag, "", _ELEMENT, occurrence - gone)
            if new_tag and moved(record, record.indexes(tag)[place.occurrence], new_tag, journal):
                gone += 1
            elif "number" in facts and (found := re.fullmatch(facts["number"], text)):
                if found[1] != record.id:
                    _keep_number(record, journal, found[1], site.organization)
            elif minded.search(text):
                journal.offer(rule, place, text, why=use if new_tag else advice)

    return Check(("target.move", "target.old-number", rule), run, suspects)


def _strangers(
    target: Target, tag: str
) -> tuple[Callable[[list[str], Journal], Sequence[int]], Callable[["Scan"], "Mask"]]:
    """What finds the fields with this tag that are not the target's own, and its screen."""
    if tag in target.facts.get("columns", ()):
        return partial(koha.strangers, tag), partial(koha.with_strangers, tag)
    if not (layout := target.facts["owns"][tag].get("items")):
        return lambda texts, _: range(len(texts)), lambda scan: having(scan, tag)
    from ...copies.recognition import sign_of

    is_own = sign_of(layout).match

    def strangers(texts: list[str], _: Journal) -> list[int]:
        return [at for at, text in enumerate(texts) if not is_own(text.encode())]

    return strangers, lambda scan: where(scan, scan.tagged(tag), lambda data: not is_own(data))


def old_number(facts: Facts, site: Site) -> Check:
    kinds, saved_with_003 = kinds_in(facts), facts.get("saved_with_003", False)
    saved_if = facts.get("saved_if")

    def run(record: Record, journal: Journal) -> None:
        if record.kind not in kinds:
            return
        numbers, agencies = record.texts("001"), record.texts("003")
        agency = ""  # with several of either, nothing says whose number is which
        if len(numbers) == 1:
            if (saved_with_003 and len(agencies) == 1) or (
                saved_if and re.match(saved_if, numbers[0])
            ):
                return
            if len(agencies) < 2:
                agency = "".join(agencies).strip() or site.organization
        for number in dict.fromkeys(map(str.strip, numbers)):
            _keep_number(record, journal, number, agency)

    def suspects(scan: "Scan") -> "Mask":
        found = of_kinds(scan, kinds)
        if saved_with_003:
            found &= (scan.count(scan.tagged("001")) != 1) | (scan.count(scan.tagged("003")) != 1)
        return found

    return Check(("target.old-number",), run, suspects)


def _keep_number(record: Record, journal: Journal, number: str, agency: str) -> None:
    if number and DELIMITER not in number and not _is_in_035(record, number):
        text = data_field("  ", [("a", f"({agency}){number}" if agency else number)])
        steps = [Step(NEW, "035", text)]
        rewrite(record, journal, "target.old-number", steps, "System control number")


def _is_in_035(record: Record, number: str) -> bool:
    return any(
        code == "a" and number in (value.strip(), value.partition(")")[2].strip())
        for text in record.texts("035")
        for code, value in subfields(text)
    )

"""Fields, indicators and subfields that MARC 21 has given up."""

from collections.abc import Sequence

from ...site import Site
from ..check import Check
from .elements import Element, groups
from .screening import Screen
from .updating import Updater


def checks(site: Site) -> list[Check]:
    return [_check(elements) for elements in groups().values()]


def _check(elements: Sequence[Element]) -> Check:
    # What is left to be done by hand is reported only where the rule for it is on.
    rules = tuple(dict.fromkeys(element.rule for element in elements))
    return Check(rules, Updater(elements).run, Screen(elements).suspects)

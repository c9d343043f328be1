"""Fields, indicators and subfields that MARC 21 has given up."""

from ...site import Site
from ..check import Check


def checks(site: Site) -> list[Check]:
    return []

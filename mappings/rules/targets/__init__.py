"""What each target system refuses, loses or needs."""

from ...site import Site
from ..check import Check
from . import demands, koha, owned, reader
from .koha import check_item
from .target import Consequence, Target, target_named

__all__ = ["Consequence", "Target", "check_item", "checks", "target_named"]


def checks(site: Site) -> list[Check]:
    """Changes come first, so that the record is judged as it will be loaded."""
    if not site.target:
        return []
    target = target_named(site.target)
    facts = target.facts
    own = {
        "reader": reader.READER,
        "items": koha.items(),
        "control-characters": demands.CONTROL_CHARACTERS,
    }
    found = [owned.owned_tag(target, tag, site) for tag in facts.get("owns", ())]
    if "old_number" in facts:
        found.append(owned.old_number(facts["old_number"], site))
    found += [own[name] for name in facts.get("checks", ())]
    found += map(demands.required, facts.get("requires", ()))
    found += map(demands.forbidden, facts.get("forbids", ()))
    if "types" in facts:
        found.append(demands.record_type(facts["types"]["codes"]))
    if "size" in facts:
        found.append(demands.size(facts["size"]["unit"]))
    return found

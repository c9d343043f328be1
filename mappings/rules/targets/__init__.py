"""What each target system refuses, loses or needs."""

from ...site import Site
from ..check import Check
from . import characters, demands, koha, links, owned, reader
from .target import Consequence, Target, target_named

__all__ = ["Consequence", "Target", "checks", "target_named"]


def checks(site: Site) -> list[Check]:
    """Rare changes come first, so that the record is judged as it will be loaded.

    Common ones come late, since the checks that follow a change cannot be screened.
    """
    if not site.target:
        return []
    target = target_named(site.target)
    facts = target.facts
    own = {
        "reader": reader.READER,
        "items": koha.items(codes_too=not site.moves_copies),
        "control-characters": characters.CONTROL_CHARACTERS,
    }
    found = [characters.ILLEGAL_CHARACTERS]
    found += [
        owned.owned_tag(target, tag, site)
        for tag, row in facts.get("owns", {}).items()
        if site.moves_copies or "items" not in row  # a site that does not has its own profile
    ]
    found += [own[name] for name in facts.get("checks", ())]
    found += map(demands.required, facts.get("requires", ()))
    found += map(demands.forbidden, facts.get("forbids", ()))
    found += map(characters.subfield_codes, facts.get("codes", ()))
    if "types" in facts:
        found.append(demands.record_type(facts["types"]))
    found += [links.false_links(target, row, site) for row in facts.get("links", ())]
    if "old_number" in facts:
        found.append(owned.old_number(facts["old_number"], site))
    if "size" in facts:
        found.append(demands.size(facts["size"]["unit"]))
    return found

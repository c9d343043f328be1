"""What stays the same for all the titles of a run."""

from ..marc21.record import Record
from ..site import CopyPlan, Site
from .codes import Codes
from .copy import PARTS, Copy
from .fields import own_field
from .layout import Layout, layout_named
from .recognition import Form, form_of, sign_of
from .site_layouts import SiteLayouts
from .titles import Candidate, candidates_in
from .writing import Writer

TAKE_ITEMS = ("koha", "evergreen")  # the other targets get holdings records
_IN_AN_852 = {"library", "location", "call_number", "scheme", "url"}


class Setup:
    """With `is_limited` the output is ISO 2709. With `one_record_each` it is no MARC 21, and a
    holdings record stands for one copy."""

    def __init__(self, site: Site, *, is_limited: bool, one_record_each: bool = False) -> None:
        self.site, self.is_limited, self.one_record_each = site, is_limited, one_record_each
        self.layouts = SiteLayouts(site)
        self.codes, self._no_codes = Codes(self.layouts.plan), Codes(CopyPlan())
        self.makes_items = site.target in TAKE_ITEMS
        self.writer = Writer(layout_named(site.target if self.makes_items else "holdings"))
        self._own_form = form_of(self.writer.layout)
        self._longest_barcode = self.writer.layout.facts["writing"].get("longest_barcode")
        self.placed_parts = self.writer.parts
        if not self.makes_items:  # FOLIO's table of items has every part
            self.placed_parts = (
                set(PARTS) if site.target == "folio" else self.placed_parts | _IN_AN_852
            )

    def is_own(self, layout: Layout) -> bool:
        return self.makes_items and (layout.key, layout.tag) == self._own_form

    def keeps_whole(self, layout: Layout) -> bool:
        """Whether the fields that have this layout stay in the output."""
        return self.is_own(layout) if self.makes_items else layout.key in ("holdings", "pica")

    def as_written_unchanged(self, item: str) -> str:
        """One of the target's own items, with none of the site's settings."""
        piece = self.writer.layout.read(*own_field(item))[0]
        return self.writer.text(self._no_codes.plain(piece).copy)

    def located(self, copy: Copy) -> Copy:
        """As an 852 is to have it. FOLIO refuses holdings with nothing in $b."""
        if copy.library or self.site.target != "folio":
            return copy
        return copy._replace(library=copy.location or "UNKNOWN", location="")

    def barcode_key(self, barcode: str) -> str:
        """The same for barcodes that the target cannot tell apart."""
        return barcode[: self._longest_barcode].rstrip().casefold()

    def candidates_in(self, title: Record, form: Form | None) -> list[Candidate]:
        """A title that has the target's own items is searched for others only by name."""
        plan, tag = self.layouts.plan, self._own_form[1]
        is_named = bool(plan.tag) or plan.layout not in ("", "auto")
        has_other_use = is_named and form is not None and form != self._own_form and form[1] == tag
        own = self._own_items(title, form) if tag and title.has(tag) and not has_other_use else []
        if form is None or form == self._own_form or (own and not is_named):
            return own
        found = candidates_in(title, self.layouts.in_titles(form))
        return sorted(own + found, key=lambda candidate: candidate.at) if own else found

    def _own_items(self, title: Record, form: Form | None) -> list[Candidate]:
        """One for each field, since a field that stays is loaded as one item."""
        layout, sign = self.layouts.in_titles(self._own_form), sign_of(self._own_form[0])
        takes_all = form == self._own_form and "indicators" not in layout.facts
        return [
            Candidate(layout.read(*own_field(title.text(index)))[0], index, occurrence)
            for occurrence, index in enumerate(title.indexes(layout.tag))
            if takes_all or sign.match(title.data[index])
        ]

"""ISO 2709 as NOTIS unloaded it."""

import pytest

from support import BOOK, BOOK_008, HOLDINGS, HOLDINGS_008, iso, put
from support import without_checks as through


@pytest.mark.parametrize(
    "lines",
    [
        ["004 ABC1234", f"008 {HOLDINGS_008}", "852 ##$aZZU"],
        ["004 ABC1234", f"008 {HOLDINGS_008}########"],
        [f"008 {HOLDINGS_008}"],
    ],
)
def test_holdings_with_no_type_of_record_are_still_holdings(lines):
    outcome = through(iso(put(HOLDINGS, 10, "?"), "001 h1", *lines), source="notis-marc")
    assert (outcome.field("LDR")[6], outcome.field("008")) == ("u", HOLDINGS_008)
    assert outcome.rows("fill.leader") == [("06", "?", "u", "applied")]
    assert {change.status for change in outcome.changes} == {"applied"}


def test_a_title_with_a_location_is_not_taken_for_holdings():
    record = iso(put(BOOK, 10, "?"), "001 b1", f"008 {BOOK_008}", "245 00$aOne", "852 ##$aZZU")
    assert through(record, source="notis-marc").output == record

"""What a run says of deletions that come with no record."""

import pytest

from marcferry.convert import convert_file

from support import saved

TITLE = (
    "<record><status>upsert</status><hrid>19</hrid><metadata>"
    '<datafield tag="002@"><subfield code="0">Aau</subfield></datafield>'
    '<datafield tag="003@"><subfield code="0">19</subfield></datafield>'
    '<datafield tag="021A"><subfield code="a">Ebbe</subfield></datafield>'
    "</metadata></record>"
)
DELETION = "<record><status>deleted</status><hrid>19</hrid></record>"


@pytest.mark.parametrize(
    ("records", "is_stale"), [(TITLE + DELETION, True), (DELETION + TITLE, False)]
)
def test_a_title_that_is_written_though_the_input_deletes_it_is_named(records, is_stale):
    delivery = saved("in.xml", f"<collection>{records}</collection>")
    warnings = " ".join(convert_file(delivery, "out.mrc", profile="k10plus", jobs=1).warnings)
    assert "1 deletion with no record" in warnings
    assert ("1 record that the input later deletes: 19." in warnings) == is_stale

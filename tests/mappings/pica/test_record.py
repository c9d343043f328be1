"""The PICA+ record."""

from hypothesis import given
from hypothesis import strategies as st

from marcferry.mappings.pica.record import head_of, in_order


@given(st.lists(st.tuples(st.sampled_from(["047A", "047A/01", "047A/03", "028@"]), st.integers())))
def test_the_order_is_that_of_tag_and_occurrence(parts):
    fields = [f"{head} \x1fa{number}" for head, number in parts]
    assert in_order(fields) == sorted(fields, key=head_of)

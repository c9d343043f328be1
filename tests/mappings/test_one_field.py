import doctest

import pytest

from marcferry.mappings import (
    MarcferryError,
    notis_from_008,
    notis_to_008,
    one_field,
    pica_from_008,
    pica_to_008,
)

from support import AUTHORITY_008, MAP_008


def test_the_examples_in_the_docstrings():
    result = doctest.testmod(one_field)
    assert (result.failed, result.attempted) == (0, 4)


def test_mnemonics_to_008_and_back():
    value, changes = notis_to_008(
        {"DT": "09/10/88", "RELIEF": "ag", "GOVT": "", "SRC": "b"}, clear_blanks="28"
    )
    assert value == "880910||||||||||||ag  || |  || | ||||||" + " "
    assert [change.rule for change in changes] == ["blank.clear.maps", "source.national-library"]
    labels = notis_from_008(MAP_008, "maps").value
    assert (labels["BME"], labels["SP/FORM"], labels["DT"]) == ("bd", "", "01/04/99")


def test_014a_to_008_and_back():
    lines, changes = pica_from_008(AUTHORITY_008, "authority")
    assert changes == []
    assert pica_to_008(lines) == (AUTHORITY_008.replace("#", " "), [])
    assert pica_to_008("M08A $bs$c1987\nM08D $i1").value[31] == "1"


def test_mistakes_are_named():
    with pytest.raises(MarcferryError, match='Did you mean "maps"'):
        notis_from_008(MAP_008, "map")
    with pytest.raises(MarcferryError, match="has 6 characters"):
        pica_from_008("880910", "maps")

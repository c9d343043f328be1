"""Tables that a cataloguer has saved in a form that cannot be read."""

import io
import zipfile
from pathlib import Path

import pytest

from marcferry.convert.settings.lookup_table import read_lookup_table
from marcferry.mappings.errors import MarcferryError

from support import saved


def open_document():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (open_document(), "is an OpenDocument spreadsheet. Save it as .xlsx or CSV"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "is an old Excel workbook. Save it as .xlsx or CSV"),
        ("from,to\nA,Книга\n".encode("cp1251"), "is neither UTF-8 nor Windows-1252. Save it as"),
    ],
    ids=["ods", "xls", "cp1251"],
)
def test_the_message_names_the_form(content, message):
    with pytest.raises(MarcferryError, match=message):
        read_lookup_table(saved("table", content))


def test_what_excel_saves_in_the_west_is_read():
    table = saved("table.csv", "from;to\nG;Größe\n".encode("cp1252"))
    assert read_lookup_table(table) == {"G": "Größe"}


def test_a_backslash_that_toml_took_for_an_escape():
    with pytest.raises(MarcferryError, match="backslash in single quotes"):
        read_lookup_table(Path("tables\new.csv"))

import sys
from pathlib import Path

import pytest

from marcferry.mappings.compiled import compiled

TABLE = Path("table.toml")


@pytest.fixture(autouse=True)
def writing_bytecode(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.setattr(sys, "pycache_prefix", None)


def test_a_result_is_kept_until_its_source_changes():
    assert compiled(TABLE, "a = 1", lambda: {"a": 1}) == {"a": 1}
    assert compiled(TABLE, "a = 1", lambda: "made again") == {"a": 1}
    assert compiled(TABLE, "a = 2", lambda: {"a": 2}) == {"a": 2}


def test_a_file_cut_short_is_made_again():
    compiled(TABLE, "", lambda: ["first"])
    [kept] = Path("__pycache__").iterdir()
    kept.write_bytes(kept.read_bytes()[:-2])
    assert compiled(TABLE, "", lambda: ["second"]) == ["second"]


def test_nothing_is_kept_where_python_keeps_no_bytecode(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert compiled(TABLE, "", lambda: 1) == 1
    assert not Path("__pycache__").exists()


def test_a_folder_that_cannot_be_written_is_no_fault():
    Path("__pycache__").write_text("in the way")
    assert compiled(TABLE, "", lambda: 1) == 1

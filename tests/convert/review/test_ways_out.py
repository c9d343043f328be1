"""No message of the library sends a person in the app to an option or a configuration key."""

import ast
import re

import pytest

from marcferry.convert.review.ways_out import in_app_terms
from marcferry.mappings.catalogue import rules

from support import ROOT

WAY_OUT = re.compile(
    r"(?<![\w-])--[a-z]{2}|\[(copies|target|notis|cbs|pica|k10plus|\[edit)[.\]]|marcferry lookup"
)
# The app shows nothing that these say, or else checks first.
NOT_IN_THE_APP = re.compile(
    r"convert/(cli|review|loading)/|convert/report/(workbook|differences)|arrival(/system)?\.py"
    r"|convert/commands/(explain|extract|revert|roundtrip|diff)"
)


def messages_in(file):
    """With a word for each value that is filled in."""
    tree = ast.parse(file.read_text(encoding="utf-8"))
    nodes = [*ast.walk(tree)]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    pieces = {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in set(nodes) - docstrings - pieces:
        if isinstance(node, ast.JoinedStr | ast.Constant):
            parts = getattr(node, "values", [node])
            yield "".join(str(p.value) if isinstance(p, ast.Constant) else "945" for p in parts)


def test_every_message_has_a_way_out_in_the_app():
    files = [
        file
        for package in ("convert", "mappings")
        for file in (ROOT / package).rglob("*.py")
        if not NOT_IN_THE_APP.search(file.as_posix()) and WAY_OUT.search(file.read_text("utf-8"))
    ]
    messages = [message for file in files for message in messages_in(file)]
    messages += (rule.reason for rule in rules().values())
    naming = [message for message in messages if " " in message and WAY_OUT.search(message)]
    assert len(naming) > 30
    assert [said for said in map(in_app_terms, naming) if WAY_OUT.search(said)] == []


@pytest.mark.parametrize("text", ["Travel--from 1900", "U.S.--for children", "a --fortune"])
def test_a_records_own_hyphens_stay(text):
    assert in_app_terms(text) == text

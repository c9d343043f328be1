"""The manual is current, and its examples run."""

import doctest
import re
import shlex
import shutil

import pytest
import reference

from support import FIXTURES, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_reference_pages_are_current():
    for path, text in reference.pages().items():
        assert path.read_text("utf-8") == text, "run scripts/reference.py"


def test_every_link_leads_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(
            r"\]\(([^)#]+)", re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
        )
    ]
    assert len(links) > 10
    assert [link for link in links if not link.exists()] == []


@pytest.mark.parametrize("name", ["walkthrough.md", "diff.md", "copies.md"])
def test_the_commands_print_what_the_manual_shows(name):
    shutil.copytree(FIXTURES, "fixtures")
    examples = re.findall(
        r"^\$ marcferry (.*)\n((?:(?!\$ |```).*\n)*)",
        (ROOT / "docs" / name).read_text("utf-8"),
        re.M,
    )
    assert examples
    for command, shown in examples:
        result = run(*shlex.split(command))
        printed = " ".join(result.output.replace("\\", "/").split())
        assert result.exit_code in (0, 1), printed
        for line in shown.splitlines():
            assert line == "..." or " ".join(line.split()) in printed


def test_the_python_examples():
    shutil.copytree(FIXTURES, "fixtures")
    text = (ROOT / "docs/python.md").read_text("utf-8").replace("```", "")
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    )
    assert (result.failed, result.attempted > 10) == (0, True)

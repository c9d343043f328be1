import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from support import COMMAND, FIXTURES, ROOT, needs, summary_json

EVERY_SYSTEM = [
    "gnd-authorities.pica",
    "k10plus-titles.pica",
    "cbs-authorities.pica",
    "notis-catalogue.txt",
    "marc-legacy.mrk",
]


@needs(shutil.which("git"), "git")
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed_outside_the_checkout(way):
    for name in ("convert", "mappings"):
        shutil.copytree(ROOT / name, f"source/{name}", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if way == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "./source"], check=True)
        [package] = Path().glob("*.whl")
    else:
        git = ["git", "-C", "source", "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Source"]):
            subprocess.run([*git, *step], check=True)
        package = f"git+{Path('source').resolve().as_uri()}"
    subprocess.run(
        [*pip, "install", "--no-deps", "--no-compile", "--target", "site", package], check=True
    )

    # Without site processing the editable install is out of sight, and only the copy can be run.
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(["site", *libraries])}
    command = [sys.executable, "-S", *COMMAND[1:]]
    # Each input needs tables of its own, and so do the rules.
    inputs = [FIXTURES / name for name in EVERY_SYSTEM]
    convert = [*command, "convert", *inputs, "-o", "out.mrk", "--derive", "--for", "folio"]
    assert subprocess.run(convert, env=environment).returncode in (0, 1)
    assert summary_json("out.mrk.report")["rejected"] == 0
    assert "$2gnd" in Path("out.mrk").read_text("utf-8")

    koha = [
        *command,
        "convert",
        FIXTURES / "symphony-titles.mrk",
        "-o",
        "koha.mrk",
        "--for",
        "koha",
    ]
    subprocess.run(koha, env=environment, check=True)
    assert Path("koha.mrk").read_text("utf-8").count("=952") == 7
    assert "bulkmarcimport" in Path("koha.mrk.load/README.txt").read_text("utf-8")

    review = [*command, "review", "out.mrk.report", "--no-browser"]
    with subprocess.Popen(review, env=environment, stderr=subprocess.PIPE, text=True) as app:
        try:
            address = app.stderr.readline().split()[-1]
            browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
            page = browser.open(address).read().decode()
            assets = re.findall(r'(?:href|src)="([^"]+\.(?:css|js)[^"]*)"', page)
            sizes = [len(browser.open(urljoin(address, asset)).read()) for asset in assets]
        finally:
            app.terminate()
    assert "gnd-authorities.pica" in page
    assert len(sizes) >= 2 and min(sizes) > 1000


def test_a_short_command_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "explain", "M08A $bi$Ic"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert [name for name in ("pandas", "jinja2", "lxml", "pymarc") if name in loaded] == []

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import COMMAND, FIXTURES, ROOT, needs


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
    subprocess.run([*pip, "install", "--no-deps", "--target", "site", package], check=True)

    # Without site processing the editable install is out of sight, and only the copy can be run.
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(["site", *libraries])}
    command = [
        sys.executable,
        "-S",
        *COMMAND[1:],
        "convert",
        FIXTURES / "notis-catalogue.txt",
        FIXTURES / "marc-legacy.mrk",
        "-o",
        "out.pica",
    ]
    subprocess.run(command, env=environment, check=True)
    assert Path("out.pica.report/report.html").stat().st_size > 10_000


def test_a_short_command_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "explain", "M08A $bi$Ic"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert [name for name in ("pandas", "jinja2", "lxml", "pymarc") if name in loaded] == []

#!/usr/bin/env python3
"""Run marcferry's main job on the oldest version of each dependency that pyproject.toml allows.

    python3 scripts/floors.py

Everything is installed in a temporary environment. Run it with the oldest supported Python: old
releases have no wheels for new ones.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ("*.txt", "*.pica", "*.cbs", "*.mrk", "notis-*.csv")
# A dependency that the main job does not load must at least import beside the others.
MODULES = {"python-stdnum": "stdnum"}


def floors() -> dict[str, str]:
    """The oldest version allowed, by dependency."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    found = {}
    for requirement in project["dependencies"]:
        if not (stated := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
            sys.exit(f'pyproject.toml: "{requirement}" has no floor. Write it as NAME>=VERSION.')
        found[stated[1]] = stated[2]
    return found


def install(folder: Path) -> Path:
    """Make the environment, and return its Python."""
    # Building a copy leaves the checkout alone, where the tests may be running.
    source = folder / "source"
    for package in ("convert", "mappings"):
        shutil.copytree(ROOT / package, source / package)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    venv.create(folder / "environment", with_pip=True)
    python = folder / "environment" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pip = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
    pins = [f"{name}=={version}" for name, version in floors().items()]
    subprocess.run([*pip, source, *pins], check=True)
    return python


def marcferry(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "marcferry.convert.cli", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"marcferry {' '.join(map(str, arguments))} failed:\n{done.stdout}{done.stderr}")


def accept_proposals(review: Path, decisions: Path) -> None:
    import openpyxl

    workbook = openpyxl.load_workbook(review)
    for decision, status in workbook["Groups"].iter_rows(min_row=2, max_col=2):
        if status.value == "proposed":
            decision.value = "accept"
    workbook.save(decisions)


def main_job() -> None:
    """Convert each fixture and audit the result; then review one, as a cataloguer would."""
    from marcferry.convert import read_ledger

    for name in floors():
        __import__(MODULES.get(name, name))
    for pattern in FIXTURES:
        for fixture in sorted((ROOT / "fixtures").glob(pattern)):
            marcferry("convert", fixture, "-o", f"{fixture.stem}.mrc")

    legacy = ROOT / "fixtures" / "marc-legacy.mrk"
    accept_proposals(Path("marc-legacy.mrc.report", "review.xlsx"), Path("decisions.xlsx"))
    marcferry("convert", legacy, "-o", "reviewed.xml", "--decisions", "decisions.xlsx")
    marcferry("diff", legacy, "reviewed.xml", "--ledger", "reviewed.xml.report")
    before = set(read_ledger("marc-legacy.mrc.report").status)
    after = set(read_ledger("reviewed.xml.report").status)
    if "proposed" not in before or "proposed" in after:
        sys.exit(f"Accepting every proposal took the ledger's statuses from {before} to {after}.")


def main(arguments: list[str]) -> int:
    if arguments == ["--installed"]:
        main_job()
        return 0
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every command would compile pandas anew
    with tempfile.TemporaryDirectory() as folder:
        try:
            python = install(Path(folder))
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"The oldest versions could not be installed: {error}")
        status = subprocess.call([python, Path(__file__).resolve(), "--installed"], cwd=folder)
    versions = ", ".join(f"{name} {version}" for name, version in floors().items())
    print(f"The main job {'failed' if status else 'passed'} on {versions}.")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

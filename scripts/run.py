#!/usr/bin/env python3
"""Run marcferry, or its tests, from a checkout, with nothing installed but Python.

    python3 scripts/run.py convert INPUT -o OUTPUT     any marcferry command
    python3 scripts/run.py test [PYTEST ARGUMENTS]     ruff, mypy, import-linter and pytest

The first run makes an environment in .venv and installs what is needed there.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(extras: str, *options: str) -> None:
    """Install the project, unless this very pyproject.toml has been installed from here."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}; this happens once.", file=sys.stderr)
    try:
        if not PYTHON.exists():
            venv.create(ENVIRONMENT, with_pip=True)
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *options]
        subprocess.run([*pip, "--editable", f".{extras}"], cwd=ROOT, check=True, stdout=sys.stderr)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The environment could not be set up: {error}")
    stamp.write_text(wanted)


def test(arguments: list[str]) -> int:
    # mypy and import-linter find a package by its folder's name, so they see it as installed.
    scratch = ROOT / "build" / "typecheck"
    shutil.rmtree(scratch / "marcferry", ignore_errors=True)
    for package in ("convert", "mappings"):
        shutil.copytree(ROOT / package, scratch / "marcferry" / package)
    mypy = ["mypy", "--strict", "--config-file", str(ROOT / "pyproject.toml")]
    steps = [
        (["ruff", "check", "."], ROOT),
        (["ruff", "format", "--check", "."], ROOT),
        ([*mypy, "-p", "marcferry.convert", "-p", "marcferry.mappings"], scratch),
        (["lint-imports", "--no-cache", "--config", str(ROOT / "pyproject.toml")], scratch),
        (["pytest", "--numprocesses", "auto", "--dist", "worksteal", *arguments], ROOT),
    ]
    return max(
        subprocess.call([PYTHON.with_name(tool), *options], cwd=folder)
        for (tool, *options), folder in steps
    )


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("marcferry needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        # The tests start hundreds of processes. Each module is compiled once, when first needed.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        prepare("[dev]", "--no-compile")
        return test(arguments[1:])
    prepare("")
    command = [str(PYTHON), "-m", "marcferry.convert.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Time every page of the review app on a large run: titles with a copy each, for Koha.

    python scripts/benchmark_review.py FOLDER [--records N] [--cpu]

The run is made in FOLDER, and used again if it is there. Pages are asked for from the first moment,
while the index is being built, and again when it is ready. Exits with 1 past a limit. Unix only.
"""

import argparse
import resource
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

MOST_SECONDS, MOST_MIB = 1.0, 300
WORDS = ("Études", "River", "Gärten", "History", "Songs", "Maps", "Letters")
PLACES = ("us ", "cn ", "yu ", "zz ")  # obsolete or invalid, so that each gives a row
LOCATIONS = 5000  # the values of a look-up table


def record(number: int) -> bytes:
    fixed = f"850101s{1900 + number % 120}    {PLACES[number % 4]}{' ' * 11}000 0 eng d"
    title = f"00\x1fa{WORDS[number % 7]} of {WORDS[number // 7 % 7]}, part {number}."
    parts = {"a": f"Z{number}", "w": "LC", "i": 39 * 10**12 + number, "l": f"L{number % LOCATIONS}"}
    copy = "  " + "".join(f"\x1f{code}{value}" for code, value in parts.items())
    copy += "\x1fmMAIN\x1ftBOOK"
    directory = body = b""
    for tag, text in (("001", f"b{number}"), ("008", fixed), ("245", title), ("949", copy)):
        data = text.encode() + b"\x1e"
        directory += b"%s%04d%05d" % (tag.encode(), len(data), len(body))
        body += data
    base = 25 + len(directory)
    return b"%05dnam a22%05d a 4500%s\x1e%s\x1d" % (base + len(body) + 1, base, directory, body)


def make_run(folder: Path, records: int) -> None:
    import subprocess

    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "in.mrc").open("wb") as file:
        file.writelines(map(record, range(1, records + 1)))
    command = ["-m", "marcferry.convert.cli", "convert", "in.mrc", "-o", "out.mrc", "--jobs", "1"]
    command += ["--for", "koha"]
    subprocess.run([sys.executable, *command], cwd=folder, check=True)


def pages(records: int) -> list[str]:
    return [
        "/",
        "/decide",
        "/catalogue",
        "/runs",
        "/decide/saved",
        "/new?again",
        "/setup",
        "/setup/copies",
        "/setup/table/copies/location",
        "/setup/table/copies/location?q=499&left=on",
        "/finish",
        "/finish/load",
        "/copies?outcome=left",
        "/rows",
        f"/rows?start={records - 10}",
        "/rows?status=applied&kind=books&field=008",
        "/rows?value=us%23",
        "/rows?value=nowhere",
        "/rows?q=etudes",
        "/records",
        "/records?status=applied",
        "/records?q=garten+river",
        f"/records?q=b{records}",
        "/records?has=245%24a",
        "/records?has=008/06+coded&kind=books&q=etudes",
        "/records?has=date+1950s&start=500",
        "/records?outcome=rejected",
        f"/record/{records // 2}/0?status=applied",
        f"/record/{records}/0?q=b{records}",
    ]


def changes() -> list[tuple[str, dict[str, Any]]]:
    """What the pages send as someone works."""
    nothing = ["", ""]
    one = ["code.invalid", "15-17", "zz#", "b3", "", "008", "|||"]
    group = ["code.invalid", "15-17", "zz#", "", "bibliographic", "008", "|||"]
    edit = {"verb": "replace", "subject": "245$a", "pattern": "River", "with": "Brook"}
    return [
        ("/decisions", {"json": {"key": one, "state": ["accept", "nyu"], "seen": nothing}}),
        ("/decisions/states", {"json": [one] * 100}),
        ("/decisions", {"json": {"key": group, "state": ["decline", ""], "seen": nothing}}),
        ("/decisions/states", {"json": [one] * 100}),
        ("/setup/table/copies/location", {"json": {"value": "L1", "code": "A", "seen": ""}}),
        ("/setup/table/copies/location", {"json": {"value": "L2", "code": "B", "seen": ""}}),
        ("/setup/table/copies/location/rest", {"data": {"keep": ""}}),
        ("/setup/copies/preview", {"data": {}}),
        ("/setup/edit/preview", {"data": edit}),
        ("/new/survey", {"data": {"input": "in.mrc", "for": "koha"}}),
    ]


def peak_mib() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(folder: Path, records: int, clock: Callable[[], float]) -> bool:
    from marcferry.convert.review.app import create_app
    from marcferry.convert.review.catalogue import FOLDER_NAME

    report = folder / "out.mrc.report"
    shutil.rmtree(report / FOLDER_NAME, ignore_errors=True)
    for saved in (report / "decisions.csv", *folder.glob("out.mrc*.toml"), *folder.glob("*.csv")):
        saved.unlink(missing_ok=True)
    client = create_app(report, folder, "key").test_client()
    began, slowest = time.perf_counter(), 0.0

    def ask(page: str, **sent: Any) -> tuple[float, bool]:
        start, send = clock(), client.post if sent else client.get
        response = send(page, base_url="http://127.0.0.1", follow_redirects=True, **sent)
        if response.status_code != 200:
            sys.exit(f"{page} answered {response.status}")
        return clock() - start, "Refresh" in response.headers

    slowest = ask("/?key=key")[0]
    first = {page: ask(page)[0] for page in pages(records)}
    while ask("/catalogue")[1]:
        time.sleep(2)
    print(f"Index ready after {time.perf_counter() - began:.0f} s\n first   ready")
    for page, early in first.items():
        late = ask(page)[0]
        slowest = max(slowest, early, late)
        print(f"{early:6.2f}  {late:6.2f}  {page}")
    for page, sent in changes():
        slowest = max(slowest, late := ask(page, **sent)[0])
        print(f"{late:14.2f}  POST {page}")
    print(f"Slowest page {slowest:.2f} s; the app's peak memory {peak_mib():.0f} MiB")
    return slowest <= MOST_SECONDS and peak_mib() <= MOST_MIB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    given = parser.parse_args()
    clock = time.process_time if given.cpu else time.perf_counter
    if not (given.folder / "out.mrc.report").exists():
        make_run(given.folder, given.records)
    sys.exit(0 if measure(given.folder.resolve(), given.records, clock) else 1)


if __name__ == "__main__":
    main()

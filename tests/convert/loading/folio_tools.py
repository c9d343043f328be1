"""Follows load folders' README.txt with folio_migration_tools, and a stand-in for the server.

    folio_tools.py FOLIO_DATA RESULT LOAD_FOLDER...

It runs in the tools' own environment. RESULT gets, as JSON, what they made of each folder.
"""

import csv
import json
import os
import shlex
import subprocess
import sys
import uuid
from multiprocessing import get_context
from pathlib import Path

CONNECTING = ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto")
RESULTS = "iterations/first/results"
LIBRARY = {
    "gatewayUrl": "https://folio.invalid",
    "tenantId": "test",
    "folioUsername": "test",
    "libraryName": "Test",
    "folioRelease": "sunflower",
}
# What a tenant would have for an empty cell of each map. Locations are made as they are needed.
TENANTS_NAMES = {
    "material-types.tsv": "book",
    "call-number-types.tsv": "Title",
    "item-statuses.tsv": "Missing",
}


def forbid_connections():
    """The tools catch most exceptions, so an attempt ends the process."""

    def watch(event, arguments):
        if event in CONNECTING:
            print(f"A connection was opened: {event} {arguments[1:]}", file=sys.__stderr__)
            os._exit(3)

    sys.addaudithook(watch)


def schema(file):
    """With its references resolved. Those outside the corpus are to FOLIO's own bookkeeping."""

    def resolved(node):
        if not isinstance(node, dict):
            return node
        if "$ref" in node:
            other = file.parent / node["$ref"]
            return schema(other) if other.is_file() else {"type": "object", "properties": {}}
        return {key: resolved(value) for key, value in node.items()}

    return resolved(json.loads(file.read_text("utf-8")))


def stand_in(data, locations):
    """A client for a tenant with FOLIO's stock data, and these locations."""
    from folioclient import FolioClient

    lists = json.loads((data / "reference-data.json").read_text("utf-8"))
    lists["/locations"] = locations
    counter = {"startNumber": 1}
    objects = {
        "/mapping-rules/marc-bib": json.loads((data / "marc_bib_rules.json").read_bytes()),
        "/mapping-rules/marc-holdings": json.loads(
            (data / "marc_holdings_rules.json").read_bytes()
        ),
        "/hrid-settings-storage/hrid-settings": {
            **dict.fromkeys(("instances", "holdings", "items"), counter),
            "commonRetainLeadingZeroes": True,
        },
    }

    class Client(FolioClient):
        gateway_url, tenant_id, current_user = LIBRARY["gatewayUrl"], "test", str(uuid.UUID(int=1))
        cql_all, is_ecs = "", False

        def __init__(self, *_):
            pass

        async def __aenter__(self):
            return self

        async def __aexit__(self, *_):
            pass

        def folio_get_all(self, path, *_, **__):
            return lists[path]

        def folio_get_single_object(self, path):
            return json.loads(json.dumps(objects[path]))  # the tools alter it

        def get_instance_json_schema(self):
            return schema(data / "schemas/instance-storage/instance.json")

        def get_holdings_schema(self):
            return schema(data / "schemas/holdings-storage/holdingsRecord.json")

        def get_item_schema(self):
            return schema(data / "schemas/item-storage/item.json")

    return Client


def fill_in(folder):
    """Give each empty value a code of the tenant's. Returns the locations that it then has."""
    configuration = json.loads((folder / "folio.json").read_bytes())
    configuration["libraryInformation"] |= LIBRARY
    (folder / "folio.json").write_text(json.dumps(configuration))
    codes = set()
    for file in folder.glob("*.tsv"):
        with file.open(encoding="utf-8", newline="") as stream:
            rows = list(csv.reader(stream, delimiter="\t"))
        for row in (row for row in rows if not row[-1]):
            row[-1] = TENANTS_NAMES.get(file.name) or "/".join(row[:-1])
            codes.add(row[-1])
        with file.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
    return [{"id": str(uuid.uuid4()), "code": code, "name": code} for code in codes]


def follow(folder, data):
    from folio_migration_tools import __main__ as tools

    os.chdir(folder)
    work = folder.with_suffix(".migration")
    lines = [line.strip() for line in Path("README.txt").read_text("utf-8").splitlines()]
    copying = [line for line in lines if line.startswith(("mkdir ", "touch ", "cp "))]
    subprocess.run(" && ".join(copying), shell=True, check=True)
    locations = fill_in(work / "mapping_files")
    tools.FolioClient = stand_in(data, locations)
    for line in lines:
        if line.startswith("folio-migration-tools ") and " post-" not in line:
            sys.argv = [*shlex.split(line), "--folio_password", "none"]
            task = get_context("fork").Process(target=tools.cli)  # as they keep global state
            task.start()
            task.join()
            if task.exitcode:
                sys.exit(f"{folder}: exit status {task.exitcode} from {line}")
    check_tasks(tools, work)
    return results(work / RESULTS, locations)


def check_tasks(tools, work):
    """Posting needs a server, but its settings must be valid and its files must be there."""
    import humps

    kinds = {
        kind.__name__: kind
        for kind in tools.inheritors(tools.migration_task_base.MigrationTaskBase)
    }
    file = work / "mapping_files/folio.json"
    for task in humps.decamelize(json.loads(file.read_bytes()))["migration_tasks"]:
        settings = kinds[task["migration_task_type"]].TaskConfiguration(**task)
        for source in settings.files if task["name"].startswith("post-") else ():
            (work / RESULTS / source.file_name).stat()


def results(folder, locations):
    def lines(name):
        file = folder / name
        return file.read_text("utf-8").splitlines() if file.exists() else []

    made = {
        "titles": "folio_instances_titles.json",
        "holdings": "folio_holdings_holdings.json",
        "items": "folio_items_items.json",
    }
    return {
        **{key: list(map(json.loads, lines(name))) for key, name in made.items()},
        "bound_with_parts": len(lines("extradata_items.extradata")),
        "locations": {location["id"]: location["code"] for location in locations},
    }


if __name__ == "__main__":
    forbid_connections()
    data, result, *folders = (Path(name).resolve() for name in sys.argv[1:])
    result.write_text(json.dumps([follow(folder, data) for folder in folders]))

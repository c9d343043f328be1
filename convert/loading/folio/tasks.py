"""The tools' configuration: a task to transform each kind of record, and one to post it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..records import RecordFile
from . import items
from .maps import OTHER_SCHEME

_PHYSICAL = "0c422f92-0f4d-4d32-8cbe-390ebc33a3e5"  # a holdings type in FOLIO's stock data
_LIBRARY = {
    "gatewayUrl": "",
    "tenantId": "",
    "folioUsername": "",
    "libraryName": "",
    "folioRelease": "",
    "iterationIdentifier": "first",
}


def configuration(
    files: Mapping[str, list[RecordFile]], item_files: list[str], is_bound: bool
) -> dict[str, Any]:
    def task(name: str, kind: str, sources: Mapping[str, bool], **more: object) -> dict[str, Any]:
        listed = [{"fileName": n, "discoverySuppressed": hidden} for n, hidden in sources.items()]
        return {"name": name, "migrationTaskType": kind, "files": listed, **more}

    def sources(family: str) -> dict[str, bool]:
        return {Path(file.name).name: file.hidden for file in files[family]}

    shared = {"hridHandling": "default", "updateHridSettings": False}
    shelved = shared | {
        "defaultCallNumberTypeName": OTHER_SCHEME,
        "boundwithRelationshipFilePath": items.BOUND_WITHS if is_bound else "",
    }
    every = {
        "Instances": task(
            "titles", "BibsTransformer", sources("bibliographic"), ilsFlavour="tag001", **shared
        ),
        "Holdings": task(
            "holdings",
            "HoldingsMarcTransformer",
            sources("holdings"),
            legacyIdMarcPath="001",
            locationMapFileName="holdings-locations.tsv",
            fallbackHoldingsTypeId=_PHYSICAL,
            holdingsTypeUuidForBoundwiths=_PHYSICAL,
            **shelved,
        ),
        "Items": task(
            "items",
            "ItemsTransformer",
            {name: items.FILES[name] for name in item_files},
            itemsMappingFileName=items.MAPPING,
            locationMapFileName="item-locations.tsv",
            materialTypesMapFileName="material-types.tsv",
            loanTypesMapFileName="loan-types.tsv",
            itemStatusesMapFileName="item-statuses.tsv",
            callNumberTypeMapFileName="call-number-types.tsv",
            **shelved,
        ),
    }
    needed = {objects: each for objects, each in every.items() if each["files"]}
    results = {
        f"post-{each['name']}": (objects, f"folio_{objects.lower()}_{each['name']}.json")
        for objects, each in needed.items()
    }
    if is_bound and item_files:
        results["post-bound-withs"] = "Extradata", "extradata_items.extradata"
    posts = [
        {
            "name": name,
            "migrationTaskType": "BatchPoster"
            if objects == "Extradata"
            else "InventoryBatchPoster",
            "files": [{"fileName": file}],
            "objectType": objects,
            "batchSize": 250,
        }
        for name, (objects, file) in results.items()
    ]
    return {"libraryInformation": _LIBRARY, "migrationTasks": [*needed.values(), *posts]}

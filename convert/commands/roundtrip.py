"""There and back: a real export, read again and audited against its own ledger."""

from collections.abc import Sequence
from dataclasses import replace
from os import fspath
from pathlib import Path
from tempfile import TemporaryDirectory

from ...mappings.errors import MarcferryError
from ..pipeline.folders import rereadable
from ..pipeline.routes import exporting
from .arguments import File
from .diff import Comparison, diff_files
from .running.plan import aim, plan


def roundtrip_file(
    input: File,
    *,
    via: str,
    from_format: str | None = None,
    encoding: str | None = None,
    decisions: File | Sequence[File] | None = None,
    config: File | None = None,
    profile: str | None = None,
    report: File | None = None,
    jobs: int = 1,
) -> Comparison:
    """Convert records to `pica` or `notis`, read them back, and compare with what went in.

    The export's report is kept only if `report` names a folder.
    """
    if via not in ("pica", "notis"):
        raise MarcferryError(f'A round trip goes via pica or notis, not "{via}".')
    with TemporaryDirectory(prefix="marcferry-") as scratch, rereadable(fspath(input)) as input:
        there, folder = Path(scratch, via), Path(report or Path(scratch, "report"))
        run = plan(
            "roundtrip",
            input,
            folder,
            from_format=from_format,
            encoding=encoding,
            decisions=decisions,
            config=config,
            profile=profile,
            jobs=jobs,
        )
        if run.settings.site.target:
            raise MarcferryError("A round trip has no target system. Leave out target.system.")
        aim(run, there, via, None)
        run.settings, run.views = replace(run.settings, route=exporting), report is not None
        run.execute()
        return diff_files(input, there, ledger=folder, jobs=jobs)

"""Setting up a run from the options that the commands share."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import fspath
from pathlib import Path
from typing import Literal

from ....mappings.decisions import Decision
from ....mappings.errors import MarcferryError
from ....mappings.rules.fixed.blanks import clearing_of
from ....mappings.rules.targets import target_named
from ....mappings.site import TARGET_NAMES, Site
from ....mappings.tables import nearest
from ...formats import format_named, output_format
from ...formats.files.encodings import codec_name
from ...pipeline.delivery import Split
from ...pipeline.destination import is_stream
from ...pipeline.routes import Settings
from ...settings.config import parse_config, read_config, with_profile
from ..arguments import File, as_list, file_names
from .run import Run

_AMBIGUOUS_EXTENSIONS = (".dat", ".bin", ".import", ".plain")  # MARC files have them too
_JOBS_FOR_AN_EXECUTOR = 8  # whose size cannot be asked


def report_folder(report: File | None, output: File) -> Path:
    if report is not None:
        return Path(report)
    return Path("marcferry.report" if is_stream(fspath(output)) else f"{fspath(output)}.report")


def plan(
    command: str,
    inputs: File | Sequence[File],
    report: Path,
    *,
    from_format: str | None = None,
    encoding: str | None = None,
    clear_blanks: str | Iterable[str] = (),
    decisions: File | Sequence[File] | None = None,
    config: File | None = None,
    profile: str | None = None,
    target: str | None = None,
    derive: bool = False,
    copies: str | None = None,
    copies_from: File | Sequence[File] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Run:
    """A run with the options that all commands share, each of them checked."""
    names = file_names(inputs)
    if from_format:
        format_named(from_format)
    if jobs is not None and jobs < 1:
        raise MarcferryError("The number of jobs must be 1 or more.")
    text = read_config(fspath(config)) if config else ""
    site, clearings = parse_config(text, fspath(config or "")), clearing_of(clear_blanks)
    site = _for_target(replace(site, derive=True) if derive else site, target)
    tables = as_list(copies_from or ())
    if copies or tables:
        from ...settings.copies import with_copies

        site = with_copies(site, copies, tables)
    decisions_files = as_list(decisions or ())
    settings = Settings(
        replace(with_profile(site, profile), clearings=site.clearings + clearings),
        _decisions_in(decisions_files),
        codec_name(encoding) if encoding else None,
        to_encoding="utf-8" if site.target else None,
    )
    options = {
        "from": from_format,
        "encoding": settings.encoding,
        "clear_blanks": [
            p for clearing in clearings for p in sorted(clearing.positions) or ["all"]
        ],
        "decisions": decisions_files[0] if len(decisions_files) == 1 else decisions_files or None,
        "config": config and fspath(config),
        "profile": profile,
        "derive": derive,
        "for": site.target or None,
    }
    jobs = jobs or (_JOBS_FOR_AN_EXECUTOR if executor else 1)
    return Run(
        command,
        names,
        report,
        settings,
        from_format,
        jobs=jobs,
        executor=executor,
        also_read=[
            *decisions_files,
            *as_list(config or ()),
            *site.pica_link_files,
            *_lookup_tables(site),
            *site.copies.tables,
            *site.copies.code_files.values(),
        ],
        config=text,
        options=options,
        later_options={"copies": copies, "copies_from": tables or None},
    )


def _decisions_in(files: list[str]) -> tuple[Decision, ...]:
    if not files:
        return ()
    from ...settings.decisions import read_decisions

    return read_decisions(*files)


def _lookup_tables(site: Site) -> list[str]:
    if not site.edits:
        return []
    from ...settings.edits import lookup_tables

    return lookup_tables(site)


def _for_target(site: Site, name: str | None) -> Site:
    """The target's switches lie under the configuration's."""
    if name and name not in TARGET_NAMES:
        raise MarcferryError(f'"{name}" is not a target system. {nearest(name, TARGET_NAMES)}')
    if not (name := name or site.target):
        return site
    return replace(site, target=name, switches={**target_named(name).switches, **site.switches})


def aim(
    run: Run,
    output: File,
    to_format: str | None,
    to_encoding: str | None,
    split: Split | None = None,
) -> None:
    """Give a run its output."""
    run.output, run.target = fspath(output), output_format(to_format, fspath(output))
    extension = Path(run.output.lower().removesuffix(".gz")).suffix
    if not to_format and extension in _AMBIGUOUS_EXTENSIONS:
        run.notes.append(
            f"The extension {extension} made the output PICA+ ({run.target.name}). "
            "For MARC 21, name it .mrc or give --to marc"
        )
    wanted: Literal["utf-8", "marc-8"] | None
    match to_encoding and codec_name(to_encoding):
        case None | "":
            wanted = run.settings.to_encoding
        case "utf-8":
            wanted = "utf-8"
        case "marc-8" if run.target.name == "marc":
            wanted = "marc-8"
        case _:
            raise MarcferryError("Output is UTF-8, or for ISO 2709 (--to marc) it may be MARC-8.")
    run.split = split or Split()
    if (run.settings.site.target or any(run.split)) and run.target.system != "marc":
        raise MarcferryError(f"--for and --split are for MARC 21, and {run.target.name} is not.")
    if run.settings.site.target and wanted != "utf-8":
        raise MarcferryError("A target system gets UTF-8. Leave out --to-encoding or --for.")
    if any(run.split) and is_stream(run.output):
        raise MarcferryError("--split writes several files, so the output must be a file's name.")
    run.settings = replace(
        run.settings,
        apart=any(run.split),
        target=run.target.name,
        separator=run.target.separator,
        to_encoding=wanted,
    )
    run.options |= {
        "to": run.target.name,
        "to_encoding": wanted,
        "split": [str(part) for part in ("kind" * run.split.by_kind, run.split.records) if part],
    }

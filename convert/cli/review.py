from pathlib import Path

import click

from .terminal import guarded, say


@click.command()
@click.argument("report", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port on 127.0.0.1. Default: 0, which picks a free one.",
)
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
@guarded
def review(report: Path | None, port: int, no_browser: bool) -> bool:
    """Run and review a migration in the browser.

    DIR is the report folder of a run; without it, a new migration is started. The app keeps to the
    current folder and the run's own files. Ctrl-C ends it.
    """
    import threading
    import webbrowser

    from ..review.server import serve

    def announce(address: str) -> None:
        say(f"marcferry review is at {address}")
        say("Decisions are saved as you make them. Ctrl-C ends the app.")
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(report, port, announce)
    return False

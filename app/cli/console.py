"""The terminal: answers on standard output, and progress and warnings on standard error."""

import json
import sys
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Annotated

from typer import Argument, Option

from ...spec.errors import printable

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
MarketFile = Annotated[Path, Argument(metavar="MARKET", help="A market file.")]
Mechanism = Annotated[str, Option(metavar="NAME", help="da, ipda, ttc, sd, boston, or an implementation from `list`.")]
TableFile = Annotated[Path | None, Option(metavar="FILE", help="Also write a table, to a .csv or .xlsx file.")]
Html = Annotated[Path | None, Option(metavar="FILE", help="Also write a self-contained page.")]


def emit(data: object) -> None:
    print(json.dumps(data))


def say(*lines: str) -> None:
    print("\n".join(map(printable, lines)))


def warn(message: str) -> None:
    print(f"warning: {printable(message)}", file=sys.stderr)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Names stay whole, and the last column wraps."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title in header:
        grid.add_column(title, no_wrap=title != header[-1], overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 140).print(grid)


def _duration(seconds: float) -> str:
    return (
        f"{seconds:.0f} s"
        if seconds < 120
        else f"{seconds / 60:.0f} min"
        if seconds < 7200
        else f"{seconds / 3600:.0f} h"
    )


@contextmanager
def progress() -> Generator[Callable[[str, float], None]]:
    """One line that a terminal rewrites. A log gets a new line now and then."""
    live = sys.stderr.isatty()
    start = shown = monotonic()
    before = 0.0

    def update(doing: str, share: float) -> None:
        nonlocal start, shown, before
        now = monotonic()
        start, before = (now if share < before else start), share  # A new search has begun.
        if now - shown > (0.2 if live else 3):
            shown, share = now, min(share, 1)
            left = f", about {_duration((now - start) * (1 - share) / share)} left" if 0 < share < 1 else ""
            line = f"{share:4.0%} {printable(doing)[-50:]}{left}"
            print(f"\r\x1b[K{line}" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        print("\r\x1b[K" * live, end="", file=sys.stderr, flush=True)

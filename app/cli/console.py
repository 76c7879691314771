"""The terminal: answers on standard output, and progress and warnings on standard error."""

import io
import json
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Annotated, TextIO

from typer import Argument, Option

from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable

_GAP = 3  # Between columns.
_NARROWEST = 30
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
MarketFile = Annotated[Path, Argument(metavar="MARKET", help="A market file.")]
MechanismOption = Annotated[str, Option(metavar="NAME", help="A mechanism, an implementation, or path.py:function.")]
TableFile = Annotated[Path | None, Option(metavar="FILE", help="Also write a table, to a .csv or .xlsx file.")]
Html = Annotated[Path | None, Option(metavar="FILE", help="Also write a self-contained page.")]


def prepare() -> None:
    """A stream that the user closed goes nowhere. Otherwise the next file to be opened would take its place."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            os.set_inheritable(number, True)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", errors="backslashreplace", closefd=False))
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    warnings.formatwarning = _plain_warning


def _plain_warning(message: Warning | str, *_: object, **__: object) -> str:
    """Without the file and line of our own code, which Python would add."""
    return f"warning: {printable(str(message))}\n"


def _write(stream: TextIO, text: str) -> None:
    try:
        print(text, end="", file=stream, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # Or Python would try again as it exits.
        raise


def show(text: str) -> None:
    """A reader that has left, such as `head`, changes no exit code."""
    try:
        with suppress(BrokenPipeError):
            _write(sys.stdout, f"{text}\n")
    except OSError as error:
        raise BadInput(f"standard output: cannot be written: {error.strerror}") from None


def note(text: str, end: str = "\n") -> None:
    with suppress(OSError):
        _write(sys.stderr, text + end)


def emit(data: object) -> None:
    show(json.dumps(data))


def say(*lines: str) -> None:
    show("\n".join(map(printable, lines)))


def warn(message: str) -> None:
    note(f"warning: {printable(message)}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Only the last column wraps. Where the others leave it no room, the table is wider than the terminal."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for at, title in enumerate(cells[0], 1):
        grid.add_column(Text(title), no_wrap=at < len(header), overflow="fold")
    for row in cells[1:]:
        grid.add_row(*map(Text, row))
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    needed = sum(width + _GAP for width in widths[:-1]) + min(widths[-1], _NARROWEST)
    available = shutil.get_terminal_size().columns if sys.stdout.isatty() else 140
    drawn = io.StringIO()
    Console(file=drawn, width=max(needed, available)).print(grid)
    show("\n".join(line.rstrip() for line in drawn.getvalue().splitlines()))


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.0f} h"


@contextmanager
def progress() -> Generator[Callable[[str, float], None]]:
    """One line that a terminal rewrites. A log gets a new line now and then."""
    live = sys.stderr.isatty()
    start = shown = monotonic()
    before = 0.0

    def update(doing: str, share: float) -> None:
        nonlocal start, shown, before
        now = monotonic()
        if share < before:  # A new search has begun.
            start = now
        before = share
        if now - shown < (0.2 if live else 3):
            return
        shown = now
        line = f"{min(share, 1):4.0%} {printable(doing)[-50:]}"
        if 0 < share < 1:
            line += f", about {_duration((now - start) * (1 - share) / share)} left"
        note(f"\r\x1b[K{line}" if live else f"{line}\n", end="")

    try:
        yield update
    finally:
        if live:
            note("\r\x1b[K", end="")

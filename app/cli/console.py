"""Prints to the terminal: answers on standard output, and progress and warnings on standard error.

A name from a user's file may hold control characters. `say`, `warn` and `table` escape them. `show` and `note` print
exactly what they are given, so their callers must escape it.
"""

import io
import json
import os
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from typing import NoReturn, TextIO

from typer import Exit

from ...harness.result import Result, as_expected, exit_code
from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable
from ..reports import text as reports

_GAP = 3  # The spaces that rich leaves between two columns of a table.
_NARROWEST_COLUMN = 30  # Sentences that wrap to less than this are hard to read.
_WIDTH_IN_A_LOG = 140  # With no terminal to fit, wider rows wrap less and are easier to search.
_WIDEST_PROSE = 100  # Longer lines are hard to follow.
_REDRAW_SECONDS = 0.2  # Progress looks live on a terminal, at little cost.
_LOG_SECONDS = 3  # A log keeps every line of progress, so it gets far fewer.
_PROGRESS_WIDTH = 50  # With the percentage and the time left, the line fits in 80 columns and can be redrawn.


def prepare() -> None:
    """Points each closed standard stream at the null device, or the next file to be opened would take its number."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            os.dup2(os.open(os.devnull, os.O_RDWR), number)
            os.set_inheritable(number, True)
            setattr(sys, name, os.fdopen(number, "w" if number else "r", errors="backslashreplace", closefd=False))
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    warnings.formatwarning = _plain_warning


def _plain_warning(message: Warning | str, *_: object, **__: object) -> str:
    """Formats a warning without the file and line of our own code, which Python would add."""
    return f"warning: {printable(str(message))}\n"


def _write(stream: TextIO, text: str) -> None:
    try:
        print(text, end="", file=stream, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # Or Python would try again as it exits.
        raise


def show(text: str) -> None:
    """Prints to standard output. If the reader has left, as `head` does, the text is dropped and no error raised."""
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


def show_wrapped(lines: Iterable[str]) -> None:
    """Like `show`, but on a terminal it breaks prose between words, and indents the rest of a numbered item."""
    width = min(shutil.get_terminal_size().columns, _WIDEST_PROSE)

    def wrapped(line: str) -> str:
        return textwrap.fill(line, width, subsequent_indent="   " if line[:1].isdigit() else "", break_on_hyphens=False)

    show("\n".join(map(wrapped, lines) if sys.stdout.isatty() else lines))


def warn(*messages: str) -> None:
    for message in messages:
        note(f"warning: {printable(message)}")


def warn_of(results: Sequence[Result]) -> None:
    warn(*dict.fromkeys(f"{result.name}: {words}" for result in results for words in result.warnings))


def finish(results: list[Result], as_json: bool, **more: object) -> NoReturn:
    """Ends `verify` or `prove`: prints warnings, counterexamples and a last line, and exits. `more` joins the JSON."""
    warn_of(results)
    for result in results:
        if result.bad_input:
            note(f"error: {printable(result.scope)}")
    if as_json:
        emit({"results": [result.to_json() for result in results], **more})
    else:
        refuted = [result for result in results if result.counterexample or result.failed_steps]
        for name in dict.fromkeys(result.name for result in refuted):  # Several engines may refute one implementation.
            show(f"\n{reports.result(next(result for result in refuted if result.name == name))}")
        off = [f"{result.name} ({result.engine})" for result in results if not as_expected(result)]
        fine = "The result is as expected." if len(results) == 1 else f"All {len(results)} results are as expected."
        say("", f"Not as expected: {', '.join(off)}" if off else fine)
    raise Exit(exit_code(results))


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
    needed = sum(width + _GAP for width in widths[:-1]) + min(widths[-1], _NARROWEST_COLUMN)
    available = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_LOG
    drawn = io.StringIO()
    Console(file=drawn, width=max(needed, available)).print(grid)
    show("\n".join(line.rstrip() for line in drawn.getvalue().splitlines()))


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.0f} h"


@contextmanager
def progress() -> Generator[Callable[[str, float], None]]:
    """Yields a function to call with what is being done and the share done, which it shows on standard error."""
    live = sys.stderr.isatty()
    start = shown = monotonic()
    before = 0.0

    def update(doing: str, share: float) -> None:
        nonlocal start, shown, before
        now = monotonic()
        if share < before:  # A new search has begun.
            start = now
        before = share
        if now - shown < (_REDRAW_SECONDS if live else _LOG_SECONDS):
            return
        shown = now
        line = f"{min(share, 1):4.0%} {printable(doing)[-_PROGRESS_WIDTH:]}"
        if 0 < share < 1:
            line += f", about {_duration((now - start) * (1 - share) / share)} left"
        note(f"\r\x1b[K{line}" if live else f"{line}\n", end="")

    try:
        yield update
    finally:
        if live:
            note("\r\x1b[K", end="")

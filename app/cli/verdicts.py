"""What the commands that give verdicts share: their options, and how they end."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Exit, Option

from ...harness.result import Result, as_expected, exit_code
from ...spec.text.quoting import printable
from ..reports import text
from . import console

Junit = Annotated[Path | None, Option(metavar="FILE", help="Also write a JUnit report.")]
Jobs = Annotated[int | None, Option(metavar="N", min=1, help="Use this many processes.")]
ClusterOption = Annotated[str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed tries the same markets.")]
Runs = Annotated[int | None, Option(metavar="N", min=1, help="Cut each search to its first N markets.")]
Deep = Annotated[bool, Option("--deep", help="Cover every partial 3x3 market. This takes far longer.")]


def warn_of(results: Sequence[Result]) -> None:
    for sentence in dict.fromkeys(f"{result.name}: {words}" for result in results for words in result.warnings):
        console.warn(sentence)


def finish(results: list[Result], json: bool, **more: object) -> NoReturn:
    warn_of(results)
    for result in results:
        if result.bad_input:
            console.note(f"error: {printable(result.scope)}")
    if json:
        console.emit({"results": [result.to_json() for result in results], **more})
    else:
        for name in dict.fromkeys(result.name for result in results if result.counterexample):
            console.show(f"\n{text.result(next(r for r in results if r.name == name and r.counterexample))}")
        off = [f"{result.name} ({result.engine})" for result in results if not as_expected(result)]
        console.say("", f"Not as expected: {', '.join(off)}" if off else f"All {len(results)} results are as expected.")
    raise Exit(exit_code(results))

"""The commands `table` and `exists`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...spec.text.errors import BadInput
from ..output import reserve, write_text
from . import console
from .check import Assume, Budget, CommandOption, EngineOption, MinSize, Rules, SizeOption, Timeout
from .console import Html, Json
from .verdicts import ClusterOption, Jobs, Junit, Runs, Seed, warn_of

Latex = Annotated[Path | None, Option(metavar="FILE", help="Also write LaTeX, to paste into a paper.")]


def _files(codes: list[str]) -> list[str]:
    return [code.rpartition(":")[0] for code in codes]


def table(
    targets: Annotated[list[str] | None, Argument(metavar="TARGET...", help="Mechanisms, or path.py:function.")] = None,
    against: Annotated[list[str] | None, Option(metavar="PROPERTY", help="All by default. Repeatable.")] = None,
    command: CommandOption = None,
    assume: Assume = None,
    engine: EngineOption = "auto",
    runs: Runs = None,
    budget: Budget = None,
    size: SizeOption = None,
    min_size: MinSize = None,
    timeout: Timeout = 2,
    first: Annotated[bool, Option("--first", hidden=True)] = False,
    rules: Rules = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: ClusterOption = None,
    junit: Junit = None,
    html: Html = None,
    latex: Latex = None,
    json: Json = False,
) -> None:
    """Check mechanisms against properties, with --runs and --budget for each cell."""
    from ...harness.check.options import CheckOptions
    from ...harness.search.workers import Workers, cores
    from ...proofs.table import table as tabulate
    from ...spec.mechanism_properties import MECHANISM_PROPERTIES
    from ..api.checking import rules_of, space_of, with_commands
    from ..reports import grid, pages, tex, write_reports

    if not targets and command is None:
        raise BadInput("table needs a TARGET or --command")
    reserve([junit, html, latex], [*_files([*(targets or ()), *(against or ())]), *(command or "").split(), rules])
    space = replace(space_of(size, min_size, assume or ()), rules=rules_of(rules))
    properties, rules_file = tuple(dict.fromkeys(against or MECHANISM_PROPERTIES)), rules and str(rules)
    subjects = [(target, None) for target in dict.fromkeys(targets or ())] + ([(None, command)] if command else [])
    rows = [
        CheckOptions(
            target, properties, program, space, engine, budget, timeout, seed, rules_file=rules_file, runs=runs
        )
        for target, program in subjects
    ]
    with console.progress() as progress:
        found = tabulate(rows, bool(against), Workers(jobs or cores(), cluster), progress)
    found = replace(found, cells=[(options, with_commands(result, options)) for options, result in found.cells])
    results = found.results
    warn_of(results)
    write_reports("table", results, junit=junit, html=None)
    if html:
        write_text(html, pages.results_page("table", results, found))
    if latex:
        write_text(latex, tex.table(found))
    if json:
        console.emit({"results": [it.to_json() for it in results], "skipped": [asdict(it) for it in found.skipped]})
    else:
        console.table(*grid.header_and_rows(found))
        console.show(grid.below(found))
    raise Exit(3 if any(result.verdict == "unknown" for result in results) else 0)


def exists(
    properties: Annotated[list[str], Argument(metavar="PROPERTY...", help="From `list`, or path.py:name.")],
    size: Annotated[str, Option(metavar="NxM", help="No market larger than this.")] = "3x3",
    assume: Annotated[list[str] | None, Option(metavar="A", help="Only such markets. Repeatable.")] = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="For the whole answer, in place of counted work.")
    ] = None,
    runs: Annotated[int | None, Option(metavar="N", min=1, help="The most markets for its search.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: ClusterOption = None,
    html: Html = None,
    latex: Latex = None,
    json: Json = False,
) -> None:
    """Ask whether any mechanism has all of these properties."""
    from ...harness.search.workers import Workers, cores
    from ...proofs.claim import Run, Settings
    from ...proofs.exists import search
    from ...proofs.exists.question import PicklableQuestion
    from ...proofs.kernel.solvers import Solving
    from ..api.checking import space_of
    from ..reports import answers, pages, tex

    if timeout is not None and not 0 < timeout < float("inf"):
        raise BadInput("--timeout: must be more than 0 seconds")
    reserve([html, latex], _files(properties))
    asked = PicklableQuestion(tuple(dict.fromkeys(properties)), space_of(size, None, assume or ()))
    settings = Settings(solving=Solving(seconds=timeout, seed=seed), runs=runs)
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        answer = search.exists(Run("exists", settings, workers, progress), asked)
    if html:
        write_text(html, pages.answer_page(answer))
    if latex:
        write_text(latex, tex.answer(answer))
    if json:
        console.emit(answer.to_json())
    else:
        console.show(answers.as_text(answer))
    raise Exit({"yes": 0, "no": 1, "unknown": 3}[answer.answer])

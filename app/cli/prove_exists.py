"""The commands `prove` and `exists`, which put claims about mechanisms to a solver."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from ...harness.result import Result, as_expected
from ...spec.text.errors import BadInput
from ..output import reserve, source_files, write_text
from ..reports import text, write_reports
from . import console
from .options import Cluster, Html, Jobs, Json, Junit, Latex, Seed, searching, writing

_markets = partial(Option, rich_help_panel="Which markets to cover")

_CLAIMS = "Check these claims from `matchproof list`, or your own in FILE.py. The default is every built-in claim."
_SIZE = "Skip the proofs, and check only markets with exactly N applicants and M institutions."
_DEEP = "Try descriptions on every 3x3 market with partial lists, and your Python claims on 30 times as many markets."
_STEP_TIMEOUT = "Allow this long for each proof step, each size or each search. The default is a fixed amount of work."
_LEAN = "Write the proved claims to this folder as Lean 4, and have Lean check them if `lake` is on the PATH."
_PROPERTIES = "Ask for all of these properties, such as stable, pareto, strategyproof or your own path.py:name."
_WHOLE_TIMEOUT = "Allow this long for the whole answer. The default is a fixed amount of work."


def prove(
    claims: Annotated[list[str] | None, Argument(metavar="CLAIM", help=_CLAIMS)] = None,
    size: Annotated[str | None, _markets(metavar="NxM", help=_SIZE)] = None,
    deep: Annotated[bool, _markets("--deep", help=_DEEP)] = False,
    solver: Annotated[Literal["z3", "cvc5"], searching(help="Have this solver check the queries.")] = "z3",
    timeout: Annotated[float | None, searching(metavar="SECONDS", help=_STEP_TIMEOUT)] = None,
    runs: Annotated[int | None, searching(metavar="N", help="Try at most N markets in any one search.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
    steps: Annotated[bool, writing("--steps", help="Print each proof, step by step.")] = False,
    expand: Annotated[bool, writing("--expand", help="Print each proof, and those of the theorems it cites.")] = False,
    export: Annotated[
        Path | None, writing(metavar="FOLDER", help="Write the solver's queries to this folder, as SMT-LIB.")
    ] = None,
    lean: Annotated[Path | None, writing(metavar="FOLDER", help=_LEAN)] = None,
    junit: Junit = None,
    html: Html = None,
    latex: Latex = None,
    json: Json = False,
) -> None:
    """Prove or refute claims about matching: the built-in theorems, or your own conjectures.

    \b
    Example:
      matchproof prove da-menu --steps

    The built-in claims follow the paper "Strategyproofness-Exposing Descriptions of Matching Mechanisms". Some are
    false on purpose. It exits with 0 if every verdict is the expected one.
    """
    from ...harness.markets.space import parse_size
    from ...harness.search.workers import Workers, cores
    from ...proofs import prove
    from ...proofs.claim import ClaimRun, Settings
    from ...proofs.kernel.solvers import Solving
    from .. import lean_folder
    from ..reports import tex

    steps = steps or expand
    reserve([junit, html, latex], claims or ())
    settings = Settings(parse_size(size) if size else None, deep, Solving(solver, timeout, seed, export), runs)
    chosen = prove.choose(claims or [])
    if lean and size:
        raise BadInput("--lean checks proofs for every size, so it cannot go with --size")
    if lean:
        lean_folder.reserve_folder(lean)
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        results = prove.run(chosen, settings, workers, progress)
        if lean:
            run = ClaimRun("lean", settings, workers, progress)
            results = lean_folder.in_lean(lean, [it.claim for it in chosen], results, run)
    if lean:
        console.note(lean_folder.summary(lean, results))
    write_reports("prove", results, junit=junit, html=html)
    if latex:
        write_text(latex, tex.claims(results))
    pairs = zip(chosen, results, strict=True)
    arguments = {claim.name: claim.argument(result, expand=expand) for claim, result in pairs} if steps else {}
    if not json:
        for result in results:
            if lines := arguments.get(result.name):
                console.say(f"{result.name}: {result.verdict}", *lines, "")
        console.table(["claim", "verdict", "scope"], map(_claim_row, results))
        if stated := [f"{result.name}: {result.statement}" for result in results if result.statement]:
            console.say("", "As understood, for all values of the variables:", *stated)
    console.finish(results, json, **{"steps": arguments} if steps else {})


def _claim_row(result: Result) -> tuple[str, str, str]:
    verdict = result.verdict
    if not as_expected(result):
        verdict += " (not expected)"
    elif result.counterexample:
        verdict += ", as expected"
    scope = f"{result.scope}."
    if result.checked_by:
        scope += " Checked by Lean."
    elif result.trusts is not None:
        scope += f" Trusts: {', '.join(result.trusts) or 'only the solver'}."
    return result.name, verdict, scope


def exists(
    properties: Annotated[list[str], Argument(metavar="PROPERTY", help=_PROPERTIES)],
    size: Annotated[str, _markets(metavar="NxM", help="Cover at most N applicants and M institutions.")] = "3x3",
    assume: Annotated[
        list[str] | None,
        _markets(metavar="NAME", help="Cover only markets that meet this assumption, such as complete or balanced."),
    ] = None,
    timeout: Annotated[float | None, searching(metavar="SECONDS", help=_WHOLE_TIMEOUT)] = None,
    runs: Annotated[
        int | None, searching(metavar="N", min=1, help="Look at no more than N markets, in place of a limit on work.")
    ] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
    html: Html = None,
    latex: Latex = None,
    json: Json = False,
) -> None:
    """Ask whether any mechanism has all of the given properties, and get a proof if none does.

    \b
    Example:
      matchproof exists stable pareto

    Each institution has one seat, and a yes holds only up to --size. It exits with 0 for yes, 1 for no, and 3 for
    unknown.
    """
    from ...harness.search.workers import Workers, cores
    from ...proofs.claim import ClaimRun, Settings
    from ...proofs.exists import search
    from ...proofs.exists.question import PicklableQuestion
    from ...proofs.kernel.solvers import Solving
    from ..api.checking import space_of
    from ..reports import pages, tex

    if timeout is not None and not 0 < timeout < float("inf"):
        raise BadInput("--timeout: must be more than 0 seconds")
    reserve([html, latex], source_files(properties))
    asked = PicklableQuestion(tuple(dict.fromkeys(properties)), space_of(size, None, assume or ()))
    settings = Settings(solving=Solving(seconds=timeout, seed=seed), runs=runs)
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        answer = search.exists(ClaimRun("exists", settings, workers, progress), asked)
    if html:
        write_text(html, pages.answer_page(answer))
    if latex:
        write_text(latex, tex.answer(answer))
    if json:
        console.emit(answer.to_json())
    else:
        console.show(text.exists_answer(answer))
    raise Exit({"yes": 0, "no": 1, "unknown": 3}[answer.answer])

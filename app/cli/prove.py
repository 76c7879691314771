"""The command `prove`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ...harness.result import Result, as_expected
from ..output import reserve
from ..reports import write_reports
from . import console
from .console import Html, Json
from .verdicts import ClusterOption, Deep, Jobs, Junit, Seed, finish


def _row(result: Result) -> tuple[str, str, str]:
    verdict = result.verdict
    if result.counterexample:
        verdict += ", as expected" if as_expected(result) else " (!)"
    scope = f"{result.scope}."
    if result.trusts is not None:
        scope += f" Trusts: {', '.join(result.trusts) or 'only the solver'}."
    return result.name, verdict, scope


def prove(
    claims: Annotated[
        list[str] | None, Argument(metavar="[CLAIM]... or FILE.py", help="All claims by default.")
    ] = None,
    size: Annotated[str | None, Option(metavar="NxM", help="Only the bounded check, at exactly this size.")] = None,
    deep: Deep = False,
    steps: Annotated[bool, Option("--steps", help="Print each proof, step by step.")] = False,
    expand: Annotated[bool, Option("--expand", help="As --steps, with the theorems that a proof cites.")] = False,
    solver: Annotated[Literal["z3", "cvc5"], Option(help="Who checks the queries.")] = "z3",
    export: Annotated[Path | None, Option(metavar="DIR", help="Write the queries as SMT-LIB.")] = None,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="For each query or search, in place of counted work.")
    ] = None,
    runs: Annotated[int | None, Option(metavar="N", help="The most markets for each search in Python.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: ClusterOption = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Check the paper's claims, or your own."""
    from ...harness.markets.space import parse_size
    from ...harness.search.workers import Workers, cores
    from ...proofs import prove
    from ...proofs.claim import Settings
    from ...proofs.kernel.solvers import Solving

    steps = steps or expand
    reserve([junit, html], claims or ())
    settings = Settings(parse_size(size) if size else None, deep, Solving(solver, timeout, seed, export), runs)
    chosen = prove.choose(claims or [])
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        results = prove.run(chosen, settings, workers, progress)
    write_reports("prove", results, junit=junit, html=html)
    arguments = {claim.name: claim.argument(expand=expand) for claim in chosen} if steps else {}
    if not json:
        for result in results:
            if lines := arguments.get(result.name):
                console.say(f"{result.name}: {result.verdict}", *lines, "")
        console.table(["claim", "verdict", "scope"], map(_row, results))
        if stated := [f"{result.name}: {result.statement}" for result in results if result.statement]:
            console.say("", "As understood, for all values of the variables:", *stated)
    finish(results, json, **{"steps": arguments} if steps else {})

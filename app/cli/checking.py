"""The commands that give verdicts: `verify`, `check` and `prove`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, NoReturn

from typer import Argument, Exit, Option

from ...hunt.result import Result, as_expected, exit_code
from ...spec.market import Market
from ..output import reserve
from ..reports import text, write_reports
from . import console
from .console import Html, Json

Junit = Annotated[Path | None, Option(metavar="FILE", help="Also write a JUnit report.")]
Jobs = Annotated[int | None, Option(metavar="N", min=1, help="Use this many processes.")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")]
Seed = Annotated[int, Option(metavar="N", help="The same seed tries the same markets.")]
Deep = Annotated[bool, Option("--deep", help="Cover every partial 3x3 market. This takes far longer.")]


def _finish(results: list[Result], json: bool, **more: object) -> NoReturn:
    if json:
        console.emit({"results": [result.to_json() for result in results], **more})
    else:
        for name in dict.fromkeys(result.name for result in results if result.counterexample):
            print(f"\n{text.result(next(r for r in results if r.name == name and r.counterexample))}")
        off = [f"{result.name} ({result.engine})" for result in results if not as_expected(result)]
        console.say("", f"Not as expected: {', '.join(off)}" if off else f"All {len(results)} results are as expected.")
    raise Exit(exit_code(results))


def _verdict(result: Result) -> str:
    return result.verdict + ("" if not result.counterexample else ", as expected" if as_expected(result) else " (!)")


def _engine_table(results: Sequence[Result]) -> None:
    """Implementations against engines. A number points to what that cell covered."""
    scopes = list(dict.fromkeys(result.scope for result in results))
    engines = list(dict.fromkeys(result.engine for result in results))
    cells = {(r.name, r.engine): f"{r.verdict} [{scopes.index(r.scope) + 1}]" for r in results}
    names = dict.fromkeys(result.name for result in results)
    console.table(
        ["implementation", *engines], ([name, *(cells[name, engine] for engine in engines)] for name in names)
    )
    console.say("", *(f"[{at}] {scope}" for at, scope in enumerate(scopes, 1)))


def verify(
    market: Annotated[Path | None, Argument(help="Cross-check the implementations on this market.")] = None,
    deep: Deep = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Check every implementation against the oracles, with every engine."""
    from ...hunt.workers import Workers, cores
    from ..verify import verify
    from ..verify_market import verify_market

    reserve([junit, html], [market])
    loaded, skipped = Market.load(market) if market else None, dict[str, str]()
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        if loaded is None:
            results = verify(workers, deep=deep, seed=seed, progress=progress)
        else:
            results, skipped = verify_market(loaded, workers, deep, progress)
    write_reports("verify", results, junit=junit, html=html)
    if not json and loaded is None:
        _engine_table(results)
    elif not json:
        rows = [(r.name, r.verdict, r.scope) for r in results] + [
            (name, "skipped", why) for name, why in skipped.items()
        ]
        console.table(["implementation", "verdict", "what was checked"], rows)
    _finish(results, json, skipped=[{"name": name, "reason": why} for name, why in skipped.items()])


def check(
    against: Annotated[str, Option(metavar="SPEC", help="A spec from `list`, or path.py:function.")],
    target: Annotated[str | None, Argument(help="path.py:function, module:function or an implementation.")] = None,
    command: Annotated[str | None, Option(metavar="CMD", help="A program that answers in lines of JSON.")] = None,
    assume: Annotated[list[str] | None, Option(metavar="A", help="What the target may rely on. Repeatable.")] = None,
    engine: Annotated[str, Option(metavar="E", help="auto, exhaustive, hypothesis, crosshair or stress.")] = "auto",
    budget: Annotated[float, Option(metavar="SECONDS", help="Time for the search.")] = 10,
    size: Annotated[str | None, Option(metavar="NxM", help="No market larger than this.")] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="A longer call on a small market is a hang.")] = 2,
    seed: Seed = 0,
    save: Annotated[Path | None, Option(metavar="FILE", help="Keep the counterexample.")] = None,
    replay: Annotated[str | None, Option(metavar="FILE", help="Try only this counterexample or market.")] = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Hunt for a market on which matching code is wrong."""
    from ..check.run import check

    with console.progress() as progress:
        result = check(
            target, against, command=command, assume=assume or (), engine=engine, budget=budget, size=size,
            timeout=timeout, seed=seed, save=save, replay=replay, junit=junit, html=html, jobs=jobs or 1,
            cluster=cluster, _progress=progress,
        )  # fmt: skip
    if json:
        console.emit(result.to_json())
    else:
        print(text.result(result))
    raise Exit({"refuted": 1, "unknown": 3}.get(result.verdict, 0))


def prove(
    claims: Annotated[
        list[str] | None, Argument(metavar="[CLAIM]... or FILE.py", help="All claims by default.")
    ] = None,
    size: Annotated[str | None, Option(metavar="NxM", help="Only the bounded check, at exactly this size.")] = None,
    deep: Deep = False,
    steps: Annotated[bool, Option("--steps", help="Print each proof, step by step.")] = False,
    solver: Annotated[Literal["z3", "cvc5"], Option(help="Who checks the queries.")] = "z3",
    export: Annotated[Path | None, Option(metavar="DIR", help="Write the queries as SMT-LIB.")] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For each query, and each search of yours.")] = 60,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Check the paper's claims, or your own."""
    from ...hunt.space import parse_size
    from ...hunt.workers import Workers, cores
    from ...proofs.claim import Settings
    from ...proofs.solvers import Solving
    from .. import prove

    reserve([junit, html], claims or ())
    settings = Settings(parse_size(size) if size else None, deep, Solving(solver, timeout, seed, export))
    chosen = prove.choose(claims or [])
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        results = prove.run(chosen, settings, workers, progress)
    write_reports("prove", results, junit=junit, html=html)
    arguments = {claim.name: claim.argument() for claim in chosen} if steps else {}
    if not json:
        for result in results:
            if lines := arguments.get(result.name):
                console.say(f"{result.name}: {result.verdict}", *lines, "")
        trusts = [
            f" Trusts: {', '.join(r.trusts) or 'only the solver'}." if r.trusts is not None else "" for r in results
        ]
        console.table(
            ["claim", "verdict", "scope"],
            ((r.name, _verdict(r), f"{r.scope}.{t}") for r, t in zip(results, trusts, strict=True)),
        )
    _finish(results, json, **{"steps": arguments} if steps else {})

"""The command `verify`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument

from ...harness.result import Result
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput
from ..output import reserve
from ..reports import write_reports
from . import console
from .console import Html, Json
from .verdicts import ClusterOption, Deep, Jobs, Junit, Runs, Seed, finish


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
    runs: Runs = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: ClusterOption = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Check every implementation against the oracles, with every engine."""
    from ...harness.search.workers import Workers, cores
    from ...harness.verify.implementations import verify
    from ...harness.verify.one_market import verify_market

    if market and runs:
        raise BadInput("--runs: counts the markets of a search, so it does not go with one MARKET")
    reserve([junit, html], [market])
    loaded, skipped = Market.load(market) if market else None, dict[str, str]()
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        if loaded is None:
            results = verify(workers, deep=deep, seed=seed, runs=runs, progress=progress)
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
    finish(results, json, skipped=[{"name": name, "reason": why} for name, why in skipped.items()])

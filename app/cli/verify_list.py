"""The commands `verify` and `list`, which are about what is built into matchproof."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument

from ...harness.result import Result
from ...impls import IMPLEMENTATIONS
from ...impls.mechanism import Implementation
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput
from ..output import reserve
from ..reports import write_reports
from . import console
from .options import Cluster, Html, Jobs, Json, Junit, Seed, searching

_MARKET = (
    "Compare the implementations on this one market file. The default is every 3x3 market with complete lists, and "
    "samples up to 8x8."
)
_DEEP = "Also try 3x3 markets with partial lists, which takes far longer. With a MARKET, allow 20 times as much work."


def verify(
    market: Annotated[Path | None, Argument(metavar="MARKET", help=_MARKET)] = None,
    deep: Annotated[bool, searching("--deep", help=_DEEP)] = False,
    runs: Annotated[int | None, searching(metavar="N", min=1, help="Try at most N markets in each search.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
    junit: Junit = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Check matchproof's own implementations against the formal definitions.

    \b
    Example:
      matchproof verify --html report.html

    One implementation, da.without-i, is wrong on purpose. It exits with 0 if every verdict is the expected one.
    """
    from ...harness.search.workers import Workers, cores
    from ...harness.verify.implementations import verify
    from ...harness.verify.one_market import verify_market

    if market and runs:
        raise BadInput("--runs: counts the markets of a search, so it does not go with one MARKET")
    reserve([junit, html], [market])
    loaded = Market.load(market) if market else None
    skipped: dict[str, str] = {}
    with Workers(jobs or cores(), cluster) as workers, console.progress() as progress:
        if loaded is None:
            results = verify(workers, deep=deep, seed=seed, runs=runs, progress=progress)
        else:
            results, skipped = verify_market(loaded, workers, deep, progress)
    write_reports("verify", results, junit=junit, html=html)
    if not json and loaded is None:
        _engine_table(results)
    elif not json:
        rows = [(result.name, result.verdict, result.scope) for result in results]
        rows += [(name, "skipped", why) for name, why in skipped.items()]
        console.table(["implementation", "verdict", "what was checked"], rows)
    console.finish(results, json, skipped=[{"name": name, "reason": why} for name, why in skipped.items()])


def _engine_table(results: Sequence[Result]) -> None:
    """Prints a row for each implementation and a column for each engine. Scopes are long, so they are footnotes."""
    scopes = list(dict.fromkeys(result.scope for result in results))
    engines = list(dict.fromkeys(result.engine for result in results))
    cells = {(r.name, r.engine): f"{r.verdict} [{scopes.index(r.scope) + 1}]" for r in results}
    names = dict.fromkeys(result.name for result in results)
    rows = ([name, *(cells[name, engine] for engine in engines)] for name in names)
    console.table(["implementation", *engines], rows)
    console.say("", *(f"[{at}] {scope}" for at, scope in enumerate(scopes, 1)))


def list_(json: Json = False) -> None:
    """List the built-in implementations, specs and claims that other commands take by name.

    \b
    Example:
      matchproof list
    """
    from ...harness.specs.catalogue import SPECS
    from ...proofs.ledger import CLAIMS

    lists = {
        "implementations": [{"name": i.name, "paper": i.paper, "gives": _gives(i)} for i in IMPLEMENTATIONS.values()],
        "specs": [{"name": spec.name, "returns": spec.returns} for spec in SPECS.values()],
        "claims": [{"name": c.name, "expected": c.expected, "says": c.says} for c in CLAIMS.values()],
    }
    if json:
        return console.emit(lists)
    for title, rows in lists.items():
        console.table([title, *list(rows[0])[1:]], (list(row.values()) for row in rows))
        console.say("")


def _gives(implementation: Implementation) -> str:
    if implementation.wrong:
        return "menu, wrong on purpose"
    return "run, menu" if implementation.has_menu else "run"

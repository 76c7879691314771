"""The commands that compute on one market, and `list`."""

from collections.abc import Set
from functools import partial
from typing import Annotated, Literal

from typer import Exit, Option

from ...harness.targets.own_mechanism import mechanism_for
from ...impls import IMPLEMENTATIONS
from ...impls.implementation import Implementation
from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, sides_of
from ...spec.rules import RULE_FORMATS, seating
from ...spec.text.errors import BadInput, NoConclusion
from ..api import markets
from ..reports.spreadsheets import reserve_table, write_table
from . import console
from .audit_compare import warn_of_trades
from .console import Json, MarketFile, MechanismOption, TableFile

_WITH_TIES = {"weak": "weakly-stable", "strong": "strongly-stable", "super": "super-stable"}
ApplicantOption = Annotated[str | None, Option(metavar="X", help="An applicant's name.")]


def run(
    market: MarketFile,
    mechanism: MechanismOption = "da",
    applicant: ApplicantOption = None,
    output: TableFile = None,
    json: Json = False,
) -> None:
    """Compute the matching."""
    reserve_table(output, market)
    loaded = Market.load(market)
    matching = markets.run(loaded, mechanism, applicant=applicant)
    warn_of_trades(loaded, mechanism)
    pools = seating(sides_of(loaded).priorities, matching)
    if output and loaded.pools:
        write_table(output, ["applicant", "institution", "pool"], ((a, h, pools.get(a)) for a, h in matching.items()))
    elif output:
        write_table(output, ["applicant", "institution"], matching.items())
    if json:
        return console.emit({"matching": matching, "pools": pools} if loaded.pools else {"matching": matching})
    if not output:
        console.say(
            *(f"{a} -> {h} ({pools[a]})" if a in pools else f"{a} -> {h or 'unmatched'}" for a, h in matching.items())
        )
    console.say(f"{sum(h is not None for h in matching.values()):,} of {len(matching):,} applicants matched")


def menu(
    market: MarketFile,
    applicant: ApplicantOption = None,
    everyone: Annotated[bool, Option("--all", help="Every applicant's menu.")] = False,
    mechanism: MechanismOption = "da",
    output: TableFile = None,
    json: Json = False,
) -> None:
    """Compute menus: the institutions that an applicant can get with some report."""
    if everyone == (applicant is not None):
        raise BadInput("menu needs either --applicant X or --all")
    reserve_table(output, market)
    loaded = Market.load(market)
    with mechanism_for(mechanism, loaded) as row, console.progress() as progress:
        if row.wrong:
            console.warn(f"{row.name} is wrong on purpose: it is the pitfall after alg:Phpm")
        if applicant is None:
            found = row.menus(sides_of(loaded), partial(progress, "menus"))
        else:
            found = {applicant: row.menu(sides_of(loaded), markets.known_applicant(loaded, applicant))}
    order = {h: at for at, h in enumerate(loaded.priorities)}
    known: dict[int, list[str]] = {}

    def in_order(menu: Set[str]) -> list[str]:  # Under `sd`, thousands of applicants share one long menu.
        if id(menu) not in known:
            known[id(menu)] = sorted(menu, key=order.__getitem__)
        return known[id(menu)]

    menus = {a: in_order(found[a]) for a in loaded.preferences if a in found}
    if output:
        write_table(output, ["applicant", "institution"], ((a, h) for a, own in menus.items() for h in own or [None]))
    if json:
        console.emit({"menus": menus})
    elif output:
        console.say(f"{len(menus):,} menus written to {output}")
    else:
        console.say(*(f"{a}: {', '.join(own) or '-'}" for a, own in menus.items()))


def stable(
    market: MarketFile,
    limit: Annotated[int, Option(metavar="N", min=1, help="Stop after this many.")] = 1000,
    ties: Annotated[Literal["weak", "strong", "super"] | None, Option(help="Leave ties unbroken.")] = None,
    json: Json = False,
) -> None:
    """List the stable matchings, from the Z3 oracle."""
    from ...oracles.by_z3 import stable_matchings

    kind = _WITH_TIES[ties] if ties else "stable"
    sides = sides_of(markets.with_ties_unbroken(market) if ties else Market.load(market))
    for rule in sides.priorities.rules.values() if ties else ():
        raise BadInput(f"--ties: {kind} does not support {RULE_FORMATS[rule.kind].title}")
    found: list[Matching] = []
    gave_up = False
    try:
        for matching in stable_matchings(sides, kind=kind):
            found.append(matching)
            if len(found) > limit:
                break
    except NoConclusion as why:
        console.warn(str(why))
        gave_up = True
    complete, found = not gave_up and len(found) <= limit, found[:limit]
    if json:
        console.emit({"matchings": found, "complete": complete})
    else:
        rows = [", ".join(f"{a} -> {h or 'unmatched'}" for a, h in matching.items()) for matching in found]
        ending = "that is all" if complete else "there may be more" if gave_up else "there are more"
        console.say(*rows, f"{kind.capitalize()} matchings: {len(found)}; {ending}.")
    raise Exit(3 if gave_up else 0)


def _gives(row: Implementation) -> str:
    if row.wrong:
        return "menu, wrong on purpose"
    return "run, menu" if row.has_menu else "run"


def list_(json: Json = False) -> None:
    """Name the implementations, specs and claims."""
    from ...harness.specs.catalogue import SPECS
    from ...proofs.ledger import CLAIMS

    lists = {
        "implementations": [
            {"name": row.name, "paper": row.paper, "gives": _gives(row)} for row in IMPLEMENTATIONS.values()
        ],
        "specs": [{"name": spec.name, "returns": spec.returns} for spec in SPECS.values()],
        "claims": [{"name": c.name, "expected": c.expected, "says": c.says} for c in CLAIMS.values()],
    }
    if json:
        return console.emit(lists)
    for title, rows in lists.items():
        console.table([title, *list(rows[0])[1:]], (list(row.values()) for row in rows))
        console.say("")

"""What is known of reserves and of ties, as properties for a search to confirm or to refute."""

from collections.abc import Callable
from dataclasses import replace

from ...harness.markets.space import Space, show_size
from ...harness.result import Failure, MarketTest, Result, assume
from ...harness.search.engines.catalogue import Plan
from ...harness.search.limits import Limit
from ...harness.search.search import hunt
from ...impls import MECHANISMS
from ...impls.misreadings import misread
from ...oracles import compiled_spec
from ...spec import vocabulary
from ...spec.choice import well_behaved
from ...spec.logic.evaluate import compiled
from ...spec.logic.terms import variable
from ...spec.logic.values import world_of
from ...spec.markets.edits import with_ties_broken
from ...spec.markets.lists import Matching, prefers
from ...spec.markets.market import Market, sides_of
from ...spec.rules.pools.varying import refated, reordered
from ...spec.text.errors import NoConclusion
from ...spec.text.quoting import listing
from ..claim import Run

_HARD = frozenset({(), (("reserved", "g1", "empty"), ("open", None, None))})
_SOFT = frozenset({(), (("reserved", "g1", "anyone"), ("open", None, None))})
_TRIES = 3000
_MOST_PAIRS = 6


def _da(market: Market) -> Matching:
    return MECHANISMS["da"].run(sides_of(market))


def _losers(market: Market, before: Matching, after: Matching) -> list[str]:
    return [a for a in before if prefers(sides_of(market).preferences, a, before[a], after[a])]


def _moves(applicants: list[str], before: Matching, after: Matching) -> str:
    return listing(f"{a} gets {after[a] or 'nothing'} in place of {before[a] or 'nothing'}" for a in applicants)


def reserve_spares_a_member(market: Market) -> Failure | None:
    members = list(market.groups.get("g1", ()))
    assume(members)
    without, reserved = _da(misread(market, lambda _: {"pools": {}})), _da(market)
    if not set(members) <= set(_losers(market, without, reserved)):
        return None
    moves = _moves(members, without, reserved)
    reason = f"With the reserve, every member of its group is worse off than with none: {moves}."
    return Failure(reason, expected=without, actual=reserved)


def soft_reserve_is_no_worse(market: Market) -> Failure | None:
    assume(market.pools)
    hard, soft = _da(market), _da(misread(market, refated(lambda _: True, "anyone")))
    losers = _losers(market, hard, soft)
    return Failure(f"With the soft reserve, {_moves(losers, hard, soft)}.", None, hard, soft) if losers else None


def order_is_no_matter(market: Market) -> Failure | None:
    written, reverse = _da(market), _da(misread(market, reordered(lambda pools: pools[::-1])))
    moved = [a for a in written if written[a] != reverse[a]]
    reason = f"With the open seats filled first, {_moves(moved, written, reverse)}."
    return Failure(reason, None, written, reverse) if moved else None


def breaking_ties_loses_nothing(market: Market) -> Failure | None:
    """The ties are broken in the order written, and the rival must be weakly stable."""
    sides, broken = sides_of(market), _da(with_ties_broken(market))
    for pairs in world_of(sides)["Matching"]:
        rival = pairs.matching(market.preferences)
        gainers = _losers(market, rival, broken)
        if gainers and not _losers(market, broken, rival) and compiled_spec.has("weakly-stable", sides, rival):
            reason = (
                f"Another matching is weakly stable too, and is worse for nobody: {_moves(gainers, broken, rival)}."
            )
            return Failure(reason, expected=rival, actual=broken)
    return None


def _search(prop: MarketTest, space: Space) -> Callable[[Run], Result]:
    def check(run: Run) -> Result:
        within = replace(space, limit=run.settings.size or space.limit)
        plan = Plan("random", within, run.settings.solving.seed)
        limit = Limit(run.settings.runs or _TRIES * (30 if run.settings.deep else 1))
        return hunt(run.name, plan, prop, run.workers, limit, run.progress)

    return check


_POSITIVE = frozenset({"positive-seats"})
HARD_RESERVE = _search(reserve_spares_a_member, Space((4, 3), _POSITIVE, rules=(("pools", _HARD),)))
SOFT_RESERVE = _search(soft_reserve_is_no_worse, Space((8, 4), rules=(("pools", _HARD),)))
POOL_ORDER = _search(order_is_no_matter, Space((5, 3), _POSITIVE, rules=(("pools", _SOFT),)))
TIE_BREAKING = _search(
    breaking_ties_loses_nothing, Space((3, 3), frozenset({"one-seat", "strict-preferences"}), ties=True)
)


_m = variable(vocabulary.Market, "m")


def is_well_behaved(market: Market) -> Failure | None:
    sides = sides_of(market)
    if compiled(well_behaved(_m), _m)(world_of(sides), sides):
        return None
    return Failure("On some two sets of offers, its rules break substitutes or the law of aggregate demand.")


def pools_behave(run: Run) -> Result:
    """The conditions speak of every two sets of pairs, so the markets are small."""
    sizes = (run.settings.size,) if run.settings.size else ((3, 1), (4, 1), (2, 2))
    if max(n * m for n, m in sizes) > _MOST_PAIRS:
        raise NoConclusion(f"the conditions are tried only on markets of up to {_MOST_PAIRS} pairs")
    space = Space(rules=(("pools", None),))
    tally = run.sample(is_well_behaved, space, sizes)
    scope = f"{space.describe(None)}, {tally.runs} random markets of {listing(map(show_size, sizes))}"
    return run.result("refuted" if tally.found else "sampled", "random", scope, counterexample=tally.found)

"""`compare`: what differs between two markets, and whose result changes.

The fewest names whose moves turn one order into another.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..spec.markets.lists import Matching, prefers
from ..spec.markets.market import Market, as_json, sides_of
from ..spec.text.quoting import counted, listing


@dataclass(frozen=True)
class ChangedMatch:
    applicant: str
    before: str | None
    after: str | None
    change: Literal["gains", "loses", "joins", "leaves"]


def changes(new: Market, before: Matching, after: Matching) -> list[ChangedMatch]:
    """By her list in the new market. Whoever had a place and has none loses, even if she no longer lists it."""
    wishes = sides_of(new).preferences
    found: list[ChangedMatch] = []
    for a in new.preferences:
        if a not in before:
            found.append(ChangedMatch(a, None, after[a], "joins"))
        elif before[a] != after[a]:
            found.append(
                ChangedMatch(a, before[a], after[a], "gains" if prefers(wishes, a, after[a], before[a]) else "loses")
            )
    return found + [ChangedMatch(a, h, None, "leaves") for a, h in before.items() if a not in after]


def _membership(old: Collection[str], new: Collection[str], role: str) -> Iterator[str]:
    yield from (f"The {role} {name} is new." for name in new if name not in old)
    yield from (f"The {role} {name} is gone." for name in old if name not in new)


def _shown(entries: Sequence[Any]) -> str:
    return f"[{listing((it if isinstance(it, str) else f'({listing(it)})' for it in entries), 30)}]"


def _order(old: Sequence[str], new: Sequence[str], common: Collection[str]) -> list[str]:
    """How an order of applicants differs, among those who are in both markets."""
    was, now = ({a: at for at, a in enumerate(order, 1) if a in common} for order in (old, new))
    shifted = moved([a for a in was if a in now], [a for a in now if a in was])
    parts = {
        "now has": [a for a in now if a not in was],
        "no longer has": [a for a in was if a not in now],
        "moves": [f"{a} from no. {was[a]} to no. {now[a]}" for a in shifted],
    }
    return [f"{verb} {listing(names, 8)}" for verb, names in parts.items() if names]


def _ties(entries: Sequence[Any], common: Collection[str]) -> set[frozenset[str]]:
    ties = (frozenset(a for a in tier if a in common) for tier in entries if not isinstance(tier, str))
    return {tie for tie in ties if len(tie) > 1}


def _institutions(old: Market, new: Market, written: Sequence[Mapping[str, Any]], common: set[str]) -> Iterator[str]:
    for h in (h for h in new.priorities if h in old.priorities):
        if old.capacities[h] != new.capacities[h]:
            yield f"{h} has {counted(new.capacities[h], 'seat')} in place of {old.capacities[h]:,}."
        if old.priorities[h] != new.priorities[h] and (how := _order(old.priorities[h], new.priorities[h], common)):
            yield f"The order of {h}, after any tie-break, {'; it '.join(how)}."
        elif _ties(written[0]["priorities"][h], common) != _ties(written[1]["priorities"][h], common):
            yield f"The order of {h} has other ties, but is the same once they are broken."
        if (was := old.pools.get(h)) != (now := new.pools.get(h)):
            yield f"The pools of {h} are {_pools(now)} in place of {_pools(was)}."


def _pools(pools: Sequence[Mapping[str, Any]] | None) -> str:
    def shown(pool: Mapping[str, Any]) -> str:
        reserved = f" for {pool['for']}, unfilled: {pool['unfilled']}" if "for" in pool else ""
        return f"{pool['name']} ({counted(pool['seats'], 'seat')}{reserved})"

    return ", then ".join(map(shown, pools)) if pools else "none"


def _rules(old: Market, new: Market, common: set[str]) -> Iterator[str]:
    yield from _membership(old.groups, new.groups, "group")
    for name in (name for name in new.groups if name in old.groups):
        if how := _order(sorted(old.groups[name]), sorted(new.groups[name]), common):
            yield f"The group {name} {'; it '.join(how)}."
    yield from _membership(old.shared, new.shared, "owner")
    for owner in (owner for owner in new.shared if owner in old.shared):
        was, now = old.shared[owner], new.shared[owner]
        if was["seats"] != now["seats"]:
            yield f"{owner} has {counted(now['seats'], 'shared seat')} in place of {was['seats']:,}."
        if set(was["institutions"]) != set(now["institutions"]):
            yield f"{owner} has {_shown(now['institutions'])} in place of {_shown(was['institutions'])}."
        if how := _order(was["priority"], now["priority"], common):
            yield f"The order of {owner} {'; it '.join(how)}."


def _lotteries(data: Mapping[str, Any], common: Collection[str]) -> dict[str, list[str]]:
    lottery: Sequence[str] | dict[str, list[str]] = data.get("lottery", ())
    orders = lottery if isinstance(lottery, dict) else {"": lottery}
    return {h: [a for a in order if a in common] for h, order in orders.items()}


def differences(old: Market, new: Market, by_turns: bool) -> Iterator[str]:
    """`by_turns` says that the order of the applicants matters."""
    written = as_json(old), as_json(new)
    common = old.preferences.keys() & new.preferences.keys()
    yield from _membership(old.preferences, new.preferences, "applicant")
    yield from _membership(old.priorities, new.priorities, "institution")
    for a in (a for a in new.preferences if a in common):
        was, now = (data["preferences"][a] for data in written)
        if old.preferences[a] != new.preferences[a] and was == now:
            yield f"The ties on the list of {a} are broken in another order."
        elif was != now:
            yield f"{a} lists {_shown(now)} in place of {_shown(was)}."
    if _lotteries(written[0], common) != _lotteries(written[1], common):
        yield "The lottery differs."
    if by_turns and (how := _order(list(old.preferences), list(new.preferences), common)):
        yield f"The order of turns {'; it '.join(how)}."
    yield from _institutions(old, new, written, common)
    yield from _rules(old, new, common)


def moved(old: Sequence[str], new: Sequence[str]) -> list[str]:
    """Both hold the same names. Those of a longest common subsequence stay, found by patience sorting."""
    place = {name: at for at, name in enumerate(old)}
    ends: list[str] = []  # For each length, the name with the lowest place that ends a rising run of it.
    previous: dict[str, str | None] = {}
    for name in new:
        length = bisect_left(ends, place[name], key=place.__getitem__)
        previous[name] = ends[length - 1] if length else None
        ends[length : length + 1] = [name]
    staying: set[str] = set()
    last = ends[-1] if ends else None
    while last is not None:
        staying.add(last)
        last = previous[last]
    return [name for name in new if name not in staying]

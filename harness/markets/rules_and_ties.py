"""What a market may have beyond strict lists and plain seats: rules and ties, drawn at random or in every way."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from random import Random
from typing import cast

from ...spec.markets.contents import Entries, copied
from ...spec.markets.edits import edited
from ...spec.markets.market import Market, as_json, parts_of
from ...spec.rules import RULE_FORMATS, kinds_in
from ...spec.rules.rule import Data
from .space import Space

_MOST_TIED = 40  # Lists whose ties the shrinker takes apart one by one.
_MOST_MEMBERS = 20  # Of a group, whom the shrinker tries to take out one by one.


def _tied(entries: Sequence[str], joins: Sequence[bool]) -> Entries:
    """Each join ties an entry to the one before."""
    tiers: list[list[str]] = []
    for name, joined in zip(entries, (False, *joins), strict=False):
        if joined:
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return [tier if len(tier) > 1 else tier[0] for tier in tiers]


def _tied_sides(space: Space) -> list[str]:
    sides = ["preferences"] if "owners" in space.assumed else ["preferences", "priorities"]
    return [side for side in sides if space.ties and f"strict-{side}" not in space.assumed]


def with_extras(market: Market, space: Space, rng: Random) -> Market:
    """It meets the assumptions that the plain market met."""
    if space.is_plain:
        return market
    data = as_json(market)
    institutions = list(market.priorities)
    rules = rng.sample(space.rules, len(space.rules))
    for at, (kind, shapes) in enumerate(rules, 1):
        most = len(institutions)
        share = most if at == len(rules) else rng.choice((0, most // 2, most))
        RULE_FORMATS[kind].draw(data, institutions[:share], shapes, rng)
        del institutions[:share]
    for side in _tied_sides(space):
        chance = rng.choice((0, 0.15, 0.15, 0.3, 0.6, 1))
        data[side] = {x: _tied(row, [rng.random() < chance for _ in row[1:]]) for x, row in data[side].items()}
    return edited(data)


def every_extra(market: Market, space: Space) -> Iterator[Market]:
    """The plain market with one kind of rule at a time, or with ties, in each of the ways that `described` names."""
    data = as_json(market)
    for kind, shapes in space.rules:
        dressed = (
            edited(as_json(market) | rules) for rules in RULE_FORMATS[kind].every(data, list(market.priorities), shapes)
        )
        yield from filter(space.allows, dressed)
    if not space.rules:
        places = [(side, x) for side in _tied_sides(space) for x in data[side]]
        for rows in product(*(_every_tie(data[side][x]) for side, x in places)):
            tied = as_json(market)
            for (side, x), row in zip(places, rows, strict=True):
                tied[side][x] = row
            yield edited(tied)


def _every_tie(entries: Sequence[str]) -> list[Entries]:
    """Only names that are in order are tied, so that each list with ties comes from one strict list."""
    options = [(False, True) if before < after else (False,) for before, after in pairwise(entries)]
    return [_tied(entries, joins) for joins in product(*options)]


def described(space: Space) -> str:
    ways = ["the given shapes" if shapes else RULE_FORMATS[kind].every_means for kind, shapes in space.rules]
    return "" if space.is_plain else f", each with {', or with '.join(ways) or 'any ties'}"


def simpler(market: Market) -> Iterator[Market]:
    """With fewer rules, smaller groups or fewer ties."""
    data, parts = as_json(market), parts_of(market)
    for kind in kinds_in(data):
        yield from (edited(as_json(market) | copied(changes)) for changes in kind.simpler(data))
    groups: dict[str, list[str]] = data.get("groups", {})
    if groups and not any(kind.uses_groups for kind in kinds_in(data)):
        yield edited(as_json(market) | {"groups": {}})
    for name, members in groups.items():
        for rest in ([], *([b for b in members if b != a] for a in members[:_MOST_MEMBERS])):
            yield edited(as_json(market) | {"groups": groups | {name: rest}})
    strict: Data = {"preferences": market.preferences, "priorities": market.priorities}
    for side, tied in (("preferences", parts.preferences.unbroken), ("priorities", parts.priorities.unbroken)):
        if tied:
            yield edited(data | {side: strict[side]})
        for x in list(tied)[:_MOST_TIED]:
            row = data[side][x]
            for at in (at for at, entry in enumerate(row) if not isinstance(entry, str)):
                for name in row[at][:_MOST_TIED]:
                    rest = [other for other in row[at] if other != name]
                    for parted in ([name, rest], [rest, name]):
                        yield edited(data | {side: data[side] | {x: [*row[:at], *parted, *row[at + 1 :]]}})


def bulk(market: Market) -> int:
    """How much there is to its rules and ties."""
    parts = parts_of(market)
    tied = [*parts.preferences.unbroken.values(), *parts.priorities.unbroken.values()]
    rules = {"groups": parts.groups, **parts.written_rules} if parts.groups else parts.written_rules
    return _bulk(rules) + sum(len(places) - len(set(places.values())) for places in tied)


def _bulk(value: object) -> int:
    if isinstance(value, dict | list):
        items = cast(dict[str, object], value).values() if isinstance(value, dict) else cast(list[object], value)
        return sum(1 + _bulk(item) for item in items)
    return value if isinstance(value, int) else 0

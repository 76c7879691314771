"""Adds rules and ties to a plain market, and takes them away again for the shrinker.

Engines make plain markets, which have strict lists and plain seats. If the space has rules (pools or shared seats) or
ties, these "extras" are added afterwards: at random by `with_extras`, or in every way by `every_extra`. What is
special to one rule is in its `RuleFormat`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, product
from random import Random
from typing import cast

from ...spec.markets.contents import Entries, copied
from ...spec.markets.edits import edited
from ...spec.markets.market import Market, as_json, parts_of
from ...spec.rules import RULE_FORMATS, kinds_in
from ...spec.rules.rule import Data
from .space import Space

# Each simpler market costs a run, so on a large market the shrinker tries only the first few of each kind.
_MOST_TIED = 40  # Lists with ties, and names in one tie.
_PLAIN_EVERY = 5  # Rules are what such a search is for, so four markets in five keep theirs.
_MOST_MEMBERS = 20  # Members of one group.


def _tied(entries: Sequence[str], joins: Sequence[bool]) -> Entries:
    """Ties each entry to the one before where `joins` says so: a, b, c with (True, False) gives [[a, b], c]."""
    tiers: list[list[str]] = []
    for name, joined in zip(entries, (False, *joins), strict=False):
        if joined:
            tiers[-1].append(name)
        else:
            tiers.append([name])
    return [tier if len(tier) > 1 else tier[0] for tier in tiers]


def with_extras(market: Market, space: Space, rng: Random) -> Market:
    """Adds random rules and ties. The result meets every assumption that the plain market met."""
    if space.is_plain:
        return market
    data = as_json(market)
    institutions = list(market.priorities)
    rules = rng.sample(space.rules, len(space.rules))
    for at, (kind, shapes) in enumerate(rules, 1):
        most = len(institutions)
        # No institution gets two rules, so each rule takes a share and the last takes what is left.
        share = most if at == len(rules) else rng.choice((0, most // 2, most))
        RULE_FORMATS[kind].draw(data, institutions[:share], shapes, rng)
        del institutions[:share]
    for side in space.tied_sides:
        chance = rng.choice((0, 0.15, 0.15, 0.3, 0.6, 1))  # That an entry is tied with the one before.
        for agent, entries in data[side].items():
            data[side][agent] = _tied(entries, [rng.random() < chance for _ in entries[1:]])
    return edited(data)


def some_without_rules(markets: Callable[[], Iterable[Market]], space: Space, start: int) -> Iterator[Market]:
    """The same markets, but every few have plain seats only, if the space allows that. They keep their groups."""
    for at, market in enumerate(markets(), start):
        if at % _PLAIN_EVERY == 0 and space.allows(plain := edited(as_json(market) | dict.fromkeys(RULE_FORMATS))):
            market = plain
        yield market


def every_extra(market: Market, space: Space) -> Iterator[Market]:
    """Yields every variant of a tiny market with one kind of rule. If there are no rules, it varies the ties."""
    data = as_json(market)
    for kind, shapes in space.rules:
        ways = RULE_FORMATS[kind].every(data, list(market.priorities), shapes)
        yield from filter(space.allows, (edited(as_json(market) | rules) for rules in ways))
    if not space.rules:
        places = [(side, agent) for side in space.tied_sides for agent in data[side]]
        for lists in product(*(_every_tie(data[side][agent]) for side, agent in places)):
            tied = as_json(market)
            for (side, agent), entries in zip(places, lists, strict=True):
                tied[side][agent] = entries
            yield edited(tied)


def _every_tie(entries: Sequence[str]) -> list[Entries]:
    """Every way to tie neighbours. Only names in sorted order are tied, so no two strict lists share a result."""
    options = [(False, True) if before < after else (False,) for before, after in pairwise(entries)]
    return [_tied(entries, joins) for joins in product(*options)]


def describe_extras(space: Space) -> str:
    """Says for a scope what `every_extra` tries on each market."""
    ways = ["the given shapes" if shapes else RULE_FORMATS[kind].every_means for kind, shapes in space.rules]
    return "" if space.is_plain else f", each with {', or with '.join(ways) or 'every pattern of ties'}"


def simpler(market: Market) -> Iterator[Market]:
    """Yields variants of the market with fewer rules, smaller groups or fewer ties."""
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
        for agent in list(tied)[:_MOST_TIED]:
            entries = data[side][agent]
            for at in (at for at, entry in enumerate(entries) if not isinstance(entry, str)):
                for name in entries[at][:_MOST_TIED]:
                    rest = [other for other in entries[at] if other != name]
                    for parted in ([name, rest], [rest, name]):
                        looser = [*entries[:at], *parted, *entries[at + 1 :]]
                        yield edited(data | {side: data[side] | {agent: looser}})


def complexity(market: Market) -> int:
    """The size of the market's rules, groups and ties, which the shrinker tries to reduce."""
    parts = parts_of(market)
    tied = [*parts.preferences.unbroken.values(), *parts.priorities.unbroken.values()]
    rules = {"groups": parts.groups, **parts.written_rules} if parts.groups else parts.written_rules
    return _complexity(rules) + sum(len(places) - len(set(places.values())) for places in tied)


def _complexity(value: object) -> int:
    """Counts the items in JSON data, and adds its numbers."""
    if isinstance(value, dict | list):
        items = cast(dict[str, object], value).values() if isinstance(value, dict) else cast(list[object], value)
        return sum(1 + _complexity(item) for item in items)
    return value if isinstance(value, int) else 0

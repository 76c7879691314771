"""`compare`: what differs between two markets, and whose result changes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..spec.markets.lists import Matching, prefers
from ..spec.markets.market import Market, as_json, sides_of
from ..spec.rules import RULE_FORMATS
from ..spec.rules.rule import Data
from ..spec.text.differences import bracketed, how_reordered, joined_and_left
from ..spec.text.quoting import counted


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


def _ties(entries: Sequence[Any], common: Collection[str]) -> set[frozenset[str]]:
    ties = (frozenset(a for a in tier if a in common) for tier in entries if not isinstance(tier, str))
    return {tie for tie in ties if len(tie) > 1}


def _of_institution(h: str, old: Market, new: Market, written: Sequence[Data], common: set[str]) -> Iterator[str]:
    if old.capacities[h] != new.capacities[h]:
        yield f"{h} has {counted(new.capacities[h], 'seat')} in place of {old.capacities[h]:,}."
    if old.priorities[h] != new.priorities[h] and (how := how_reordered(old.priorities[h], new.priorities[h], common)):
        yield f"The order of {h}, after any tie-break, {how}."
    elif _ties(written[0]["priorities"][h], common) != _ties(written[1]["priorities"][h], common):
        yield f"The order of {h} has other ties, but is the same once they are broken."


def _of_groups(old: Market, new: Market, common: set[str]) -> Iterator[str]:
    yield from joined_and_left(old.groups, new.groups, "group")
    for name in (name for name in new.groups if name in old.groups):
        if how := how_reordered(sorted(old.groups[name]), sorted(new.groups[name]), common):
            yield f"The group {name} {how}."


def _lotteries(data: Mapping[str, Any], common: Collection[str]) -> dict[str, list[str]]:
    lottery: Sequence[str] | dict[str, list[str]] = data.get("lottery", ())
    orders = lottery if isinstance(lottery, dict) else {"": lottery}
    return {h: [a for a in order if a in common] for h, order in orders.items()}


def differences(old: Market, new: Market, by_turns: bool) -> Iterator[str]:
    """`by_turns` says that the order of the applicants matters."""
    written = as_json(old), as_json(new)
    common = old.preferences.keys() & new.preferences.keys()
    yield from joined_and_left(old.preferences, new.preferences, "applicant")
    yield from joined_and_left(old.priorities, new.priorities, "institution")
    for a in (a for a in new.preferences if a in common):
        was, now = (data["preferences"][a] for data in written)
        if old.preferences[a] != new.preferences[a] and was == now:
            yield f"The ties on the list of {a} are broken in another order."
        elif was != now:
            yield f"{a} lists {bracketed(now)} in place of {bracketed(was)}."
    if _lotteries(written[0], common) != _lotteries(written[1], common):
        yield "The lottery differs."
    if by_turns and (how := how_reordered(list(old.preferences), list(new.preferences), common)):
        yield f"The order of turns {how}."
    by_rules: defaultdict[str | None, list[str]] = defaultdict(list)
    for kind in RULE_FORMATS.values():
        for h, sentence in kind.differences(*written, common):
            by_rules[h].append(sentence)
    for h in (h for h in new.priorities if h in old.priorities):
        yield from _of_institution(h, old, new, written, common)
        yield from by_rules[h]
    yield from _of_groups(old, new, common)
    yield from by_rules[None]

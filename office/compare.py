"""Says what differs between two markets and whose match changes, for the command `compare`.

An office uses it after a correction, such as a sibling priority that was missed. Orders are compared only on the
applicants who are in both markets (`common`), so that one late applicant does not show as a change in every order.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..spec.markets.lists import Matching, prefers
from ..spec.markets.market import Market, as_json, parts_of, sides_of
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
    """The applicants whose match differs, and those who are in only one of the markets.

    A gain or a loss is judged by her list in the new market. An applicant who had a place and now has none loses, even
    if she no longer lists that place.
    """
    preferences = sides_of(new).preferences
    found: list[ChangedMatch] = []
    for a in new.preferences:
        if a not in before:
            found.append(ChangedMatch(a, None, after[a], "joins"))
        elif before[a] != after[a]:
            change = "gains" if prefers(preferences, a, after[a], before[a]) else "loses"
            found.append(ChangedMatch(a, before[a], after[a], change))
    return found + [ChangedMatch(a, h, None, "leaves") for a, h in before.items() if a not in after]


def _ties(entries: Sequence[Any], common: Collection[str]) -> set[frozenset[str]]:
    ties = (frozenset(a for a in tier if a in common) for tier in entries if not isinstance(tier, str))
    return {tie for tie in ties if len(tie) > 1}


def _institution_differences(
    h: str, old: Market, new: Market, written: Sequence[Data], common: set[str]
) -> Iterator[str]:
    if old.capacities[h] != new.capacities[h]:
        yield f"{h} has {counted(new.capacities[h], 'seat')} in place of {old.capacities[h]:,}."
    if old.priorities[h] != new.priorities[h] and (how := how_reordered(old.priorities[h], new.priorities[h], common)):
        yield f"The order of {h}, after any tie-break, {how}."
    elif _ties(written[0]["priorities"][h], common) != _ties(written[1]["priorities"][h], common):
        yield f"The order of {h} has different ties, but is the same once they are broken."


def _lotteries(data: Mapping[str, Any], common: Collection[str]) -> dict[str, list[str]]:
    """Each institution's lottery. A single lottery for all is under the key ""."""
    lottery: Sequence[str] | dict[str, list[str]] = data.get("lottery", ())
    orders = lottery if isinstance(lottery, dict) else {"": lottery}
    return {h: [a for a in order if a in common] for h, order in orders.items()}


def differences(old: Market, new: Market, by_turns: bool) -> Iterator[str]:
    """A sentence for each difference. `by_turns` says that the order of the applicants matters, as it does in `sd`."""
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
    if parts_of(old).rank_is_priority != parts_of(new).rank_is_priority:
        yield f"Priority {'now' if parts_of(new).rank_is_priority else 'no longer'} depends on the rank of the choice."
    if by_turns and (how := how_reordered(list(old.preferences), list(new.preferences), common)):
        yield f"The order of turns {how}."
    by_rules: defaultdict[str | None, list[str]] = defaultdict(list)
    for rule_format in RULE_FORMATS.values():
        for h, sentence in rule_format.differences(*written, common):
            by_rules[h].append(sentence)
    for h in (h for h in new.priorities if h in old.priorities):
        yield from _institution_differences(h, old, new, written, common)
        yield from by_rules[h]
    yield from joined_and_left(old.groups, new.groups, "group")
    for name in (name for name in new.groups if name in old.groups):
        if how := how_reordered(sorted(old.groups[name]), sorted(new.groups[name]), common):
            yield f"The group {name} {how}."
    yield from by_rules[None]

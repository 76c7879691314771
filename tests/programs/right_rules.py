"""Correct programs for pools, shared seats and ties, in an everyday style. `wrong_rules.py` edits them."""

from collections.abc import Callable
from typing import Any

Lists = dict[str, list[str]]
Seats = dict[str, int]
Matching = dict[str, str]


def _propose(preferences: Lists, keep: Callable[[Matching], Matching]) -> Matching:
    untried, held = {a: iter(row) for a, row in preferences.items()}, {}
    while offers := {a: h for a in preferences if a not in held and (h := next(untried[a], None)) is not None}:
        held = keep(held | offers)
    return held


def reserves(
    preferences: Lists, priorities: Lists, capacities: Seats, groups: Lists, pools: dict[str, Any]
) -> Matching:
    def choose(h: str, offers: Matching) -> list[str]:
        left, taken, extra = [a for a in priorities[h] if offers.get(a) == h], [], {}
        for pool in pools.get(h, [{"name": "all", "seats": capacities[h]}]):
            seats = pool["seats"] + extra.get(pool["name"], 0)
            eligible = [a for a in left if "for" not in pool or a in groups[pool["for"]]]
            chosen = eligible[:seats]
            if pool.get("unfilled") == "anyone":
                chosen += [a for a in left if a not in chosen][: seats - len(chosen)]
            elif "unfilled" in pool:
                extra[pool["unfilled"]] = extra.get(pool["unfilled"], 0) + seats - len(chosen)
            taken += chosen
            left = [a for a in left if a not in chosen]
        return taken

    return _propose(preferences, lambda offers: {a: h for h in set(offers.values()) for a in choose(h, offers)})


def projects(preferences: Lists, priorities: Lists, capacities: Seats, shared: dict[str, Any]) -> Matching:
    def keep(offers: Matching) -> Matching:
        kept = {}
        for h in set(offers.values()):
            kept |= dict.fromkeys([a for a in priorities[h] if offers.get(a) == h][: capacities[h]], h)
        for cap in shared.values():
            theirs = [a for a in cap["priority"] if kept.get(a) in cap["institutions"]]
            for a in theirs[cap["seats"] :]:
                del kept[a]
        return kept

    return _propose(preferences, keep)


def _ranks(lists: dict[str, Any]) -> dict[str, dict[str, int]]:
    return {
        x: {y: k for k, tie in enumerate(row) for y in (tie if isinstance(tie, list) else [tie])}
        for x, row in lists.items()
    }


def break_ties(preferences: dict[str, Any], priorities: dict[str, Any], capacities: Seats) -> Matching:
    wishes, ranks = ({x: list(row) for x, row in _ranks(side).items()} for side in (preferences, priorities))
    return projects(wishes, ranks, capacities, {})


def _search(
    preferences: dict[str, Any], priorities: dict[str, Any], capacities: Seats, blocks: Callable[[int, int], bool]
) -> Matching | None:
    """Tries matchings in turn. A side's gain is 1 if it is strict, 0 for a tie, and -1 for a loss."""
    wish, rank = _ranks(preferences), _ranks(priorities)
    applicants = list(preferences)

    def is_blocked(matching: Matching, done: int) -> bool:
        for a in applicants[:done]:
            for h in wish[a]:
                held = [b for b in matching if matching[b] == h]
                hers = wish[a].get(matching.get(a), len(wish[a]) + 99) - wish[a][h]
                if a not in rank[h] or matching.get(a) == h or not capacities[h] or hers < 0:
                    continue
                worst = max((rank[h][b] for b in held), default=-1)
                its = 1 if len(held) < capacities[h] and done == len(applicants) else worst - rank[h][a]
                if its >= 0 and blocks(min(hers, 1), min(its, 1)):
                    return True
        return False

    def extend(matching: Matching, done: int) -> Matching | None:
        if is_blocked(matching, done):
            return None
        if done == len(applicants):
            return matching
        a = applicants[done]
        free = [h for h in wish[a] if a in rank[h] and list(matching.values()).count(h) < capacities[h]]
        found = (extend(matching | ({a: h} if h else {}), done + 1) for h in [*free, None])
        return next((one for one in found if one is not None), None)

    return extend({}, 0)


def strongly_stable(preferences: dict[str, Any], priorities: dict[str, Any], capacities: Seats) -> Matching | None:
    return _search(preferences, priorities, capacities, lambda hers, its: hers + its >= 1)


def super_stable(preferences: dict[str, Any], priorities: dict[str, Any], capacities: Seats) -> Matching | None:
    return _search(preferences, priorities, capacities, lambda hers, its: True)

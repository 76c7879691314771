"""Gives every institution one order of the applicants."""

from collections.abc import Collection

from ..tables.numbers import Entries, flat, ordered
from .draft import Draft

_MOST_PAIRS = 5_000_000


def fits_whole(institutions: Collection[str], draft: Draft) -> bool:
    if len(draft.preferences) * len(institutions) <= _MOST_PAIRS:
        return True
    draft.warnings.append(
        "at this size, each institution lists only those who list it; menus then hold only her own choices"
    )
    return False


def rank_everyone(order: Entries, institutions: Collection[str], draft: Draft) -> None:
    if fits_whole(institutions, draft):
        draft.priorities = dict.fromkeys(institutions, order)
        return
    keys = {a: (at,) for at, tier in enumerate(order) for a in flat([tier])}
    draft.standing = {h: {} for h in institutions}
    for a, entries in draft.preferences.items():
        for h in flat(entries):
            if a in keys and h in draft.standing:
                draft.standing[h][a] = keys[a]
    draft.priorities = {h: ordered(row, "ranks") for h, row in draft.standing.items()}


def tie_everyone(institutions: Collection[str], draft: Draft) -> None:
    draft.read.append("no priorities are given, so everyone ties at every institution")
    rank_everyone(ordered(dict.fromkeys(draft.preferences, 0), "ranks"), institutions, draft)

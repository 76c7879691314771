"""Deferred acceptance with one seat each: right, wrong, and right only on some markets."""

Lists = dict[str, list[str]]


def da(preferences: Lists, priorities: Lists) -> dict[str, str]:
    holder: dict[str, str] = {}
    free = list(preferences)
    while free:
        a = free.pop()
        while preferences[a]:
            h = preferences[a].pop(0)
            ranking = priorities[h]
            if a in ranking and (h not in holder or ranking.index(a) < ranking.index(holder[h])):
                free += [holder[h]] if h in holder else []
                holder[h] = a
                break
    return {a: h for h, a in holder.items()}


def swapped(preferences: Lists, priorities: Lists) -> dict[str, str]:
    """Passes the two sides in the wrong order."""
    return {a: h for h, a in da(priorities, preferences).items()}


def textbook(preferences: Lists, priorities: Lists) -> dict[str, str]:
    """Takes it for granted that every institution ranks everyone."""
    return da(preferences, {h: sorted(preferences, key=ranking.index) for h, ranking in priorities.items()})

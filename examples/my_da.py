"""Two versions of deferred acceptance, with one seat each. One of them has a fault."""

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

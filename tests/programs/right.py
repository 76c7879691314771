"""Correct matching programs in an everyday style. `wrong.py` makes faulty ones by editing them."""

import time

Lists = dict[str, list[str]]
Seats = dict[str, int]
Matching = dict[str, str | None]
CACHE: dict[str, dict[str, int]] = {}


def da(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    rank = {h: {a: k for k, a in enumerate(row)} for h, row in priorities.items()}
    held: Lists = {h: [] for h in priorities}
    tried = dict.fromkeys(preferences, 0)
    free, rounds = list(preferences), 0
    while free:
        rejected, rounds = [], rounds + 1
        for a in free:
            if tried[a] >= len(preferences[a]):
                continue
            h = preferences[a][tried[a]]
            tried[a] += 1
            if a not in rank[h]:
                rejected.append(a)
                continue
            held[h].append(a)
            held[h].sort(key=lambda b, h=h: rank[h][b])
            if len(held[h]) > capacities[h]:
                rejected.append(held[h].pop())
        free = rejected
    return {a: h for h in held for a in held[h]}


def recursive_da(preferences: Lists, priorities: Lists) -> Matching:
    """Correct until a chain is longer than Python's stack."""
    holder: dict[str, str] = {}
    untried = {a: iter(row) for a, row in preferences.items()}

    def propose(a: str) -> None:
        for h in untried[a]:
            if a in priorities[h] and (h not in holder or priorities[h].index(a) < priorities[h].index(holder[h])):
                rival, holder[h] = holder.get(h), a
                return propose(rival) if rival else None

    for applicant in preferences:
        propose(applicant)
    return {a: h for h, a in holder.items()}


def ipda(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    match: Matching = dict.fromkeys(preferences)
    offers = {h: iter(row) for h, row in priorities.items()}
    vacant = [h for h in priorities for _ in range(min(capacities[h], len(preferences)))]
    while vacant:
        h = vacant.pop()
        for a in offers[h]:
            wishes, old = preferences[a], match[a]
            if h in wishes and (old is None or wishes.index(h) < wishes.index(old)):
                match[a] = h
                vacant += [old] if old else []
                break
    return match


def ttc(preferences: Lists, priorities: Lists, capacities: Seats, waiting: str = "") -> Matching:
    seats, remaining = dict(capacities), dict.fromkeys(preferences)
    result = {}
    while True:
        wish = {a: next((h for h in preferences[a] if seats[h] > 0 and a in priorities[h]), None) for a in remaining}
        top = {h: next((a for a in priorities[h] if a in remaining), None) for h in priorities}
        leaving = [a for a in remaining if wish[a] is None and a != waiting]
        for start in [] if leaving else remaining:
            path = [start]
            while path[-1] != waiting and top[wish[path[-1]]] not in path:
                path.append(top[wish[path[-1]]])
            if path[-1] != waiting:
                leaving = path[path.index(top[wish[path[-1]]]) :]
                break
        if not leaving:
            return result
        for a in leaving:
            result[a] = wish[a]
            del remaining[a]
            if wish[a]:
                seats[wish[a]] -= 1


def sd(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    chosen: Matching = {}
    for a in preferences:
        chosen[a] = next((h for h in preferences[a] if capacities[h] > 0), None)
        if chosen[a]:
            capacities[chosen[a]] -= 1  # It changes its argument, which is allowed.
    return chosen


def boston(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    placed: Matching = {}
    for k in range(len(priorities)):
        for h, row in priorities.items():
            for a in row:
                if a not in placed and preferences[a][k : k + 1] == [h] and capacities[h] > 0:
                    placed[a] = h
                    capacities[h] -= 1
    return placed


def da_menu(preferences: Lists, priorities: Lists, capacities: Seats, applicant: str) -> set[str]:
    others = ipda(preferences | {applicant: []}, priorities, capacities)
    listing = {h: row[: row.index(applicant)] for h, row in priorities.items() if applicant in row}
    return {h for h, above in listing.items() if sum(others.get(a) == h for a in above) < capacities[h]}


def ttc_menu(preferences: Lists, priorities: Lists, capacities: Seats, applicant: str) -> list[str]:
    taken = list(ttc(preferences, priorities, capacities, waiting=applicant).values())
    return [h for h in priorities if taken.count(h) < capacities[h] and applicant in priorities[h]]


def is_stable(preferences: Lists, priorities: Lists, capacities: Seats, matching: Matching) -> bool:
    for a, row in preferences.items():
        for h in row[: row.index(matching[a])] if matching[a] else row:
            members = [b for b in matching if matching[b] == h]
            if a not in priorities[h]:
                continue
            if len(members) < capacities[h] or any(priorities[h].index(a) < priorities[h].index(b) for b in members):
                return False
    return True


def slow_and_loud(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    print("matching", len(preferences), "applicants")
    time.sleep(0.001 * len(preferences) ** 1.5)
    return da(preferences, priorities, capacities)


def either_end(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    """Stable, but not always the same one."""
    return (da if time.time_ns() // 1000 % 2 else ipda)(preferences, priorities, capacities)

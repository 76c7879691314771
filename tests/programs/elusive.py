"""Programs whose faults a search can easily miss. `right` is DA, and each of the others changes one thing."""

import heapq
import random


def right(preferences, priorities, capacities, most=None):
    rank = {h: {a: k for k, a in enumerate(row)} for h, row in priorities.items()}
    untried = {a: iter(row) for a, row in preferences.items()}
    held, free, proposals = {h: [] for h in priorities}, list(preferences), 0
    while free and proposals != most:
        a = free.pop()
        h = next(untried[a], None)
        proposals += 1
        if h is not None and a not in rank[h]:
            free.append(a)
        elif h is not None:
            held[h] = sorted([*held[h], a], key=rank[h].get)
            free += held[h][capacities[h] :]
            del held[h][capacities[h] :]
    return {a: h for h in held for a in held[h]}


def tires(preferences, priorities, capacities):
    return right(preferences, priorities, capacities, most=20_000)


def one_byte_ranks(preferences, priorities, capacities):
    """It fills a whole table of ranks, as array code does, and a rank wraps at 256."""
    table = {a: dict.fromkeys(priorities) | {h: k % 256 for k, h in enumerate(row)} for a, row in preferences.items()}
    return right({a: sorted(row, key=table[a].get) for a, row in preferences.items()}, priorities, capacities)


def shallow_heap(preferences, priorities, capacities):
    """A newcomer sinks only one level in the heap of those held, which is enough for three seats."""
    untried = {a: iter(row) for a, row in preferences.items()}
    held, free = {h: [] for h in priorities}, list(preferences)
    while free:
        a = free.pop()
        for h in untried[a]:
            heap = held[h]
            if a not in priorities[h] or not capacities[h]:
                continue
            entry = -priorities[h].index(a), a
            if len(heap) < capacities[h]:
                heapq.heappush(heap, entry)
                break
            if entry > heap[0]:
                free.append(heap[0][1])
                heap[0] = entry
                k = heap.index(min(heap[:3]))
                heap[0], heap[k] = heap[k], heap[0]
                break
    return {a: h for h in held for _, a in held[h]}


def odd_capacity(preferences, priorities, capacities):
    """A capacity of 999 is taken for a code that means closed."""
    return right(preferences, priorities, {h: 0 if seats == 999 else seats for h, seats in capacities.items()})


def first_of_each_tie(preferences, priorities, capacities):
    def cut(lists):
        return {x: [tie if isinstance(tie, str) else tie[0] for tie in row] for x, row in lists.items()}

    return right(cut(preferences), cut(priorities), capacities)


def ignores_seats(preferences, priorities, capacity=None):
    return right(preferences, priorities, dict.fromkeys(priorities, 1))


def random_dictatorship(preferences, priorities, capacities):
    """Right, and strategyproof."""
    left, matching = dict(capacities), {}
    for a in random.sample(list(preferences), len(preferences)):
        if h := next((h for h in preferences[a] if left[h]), None):
            matching[a] = h
            left[h] -= 1
    return matching


def efficiency_adjusted(preferences, priorities, capacities):
    """Kesten's mechanism, with everyone consenting. It is bossy."""
    lists = {a: [h for h in row if a in priorities[h]] for a, row in preferences.items()}
    settled, wanted = {}, set(priorities)
    while lists:
        matching = right(lists, priorities, capacities)
        wanted &= {h for a, row in lists.items() for h in row[: row.index(matching[a]) if a in matching else None]}
        settled |= {a: matching.get(a) for a in lists if matching.get(a) not in wanted}
        lists = {a: [h for h in row if h in wanted] for a, row in lists.items() if a not in settled}
    return settled


def stale_holder(preferences, priorities, capacities, shared):
    """When an owner is over her seats, the one she drops is struck from the wrong institution."""
    boss = {h: o for o, s in shared.items() for h in s["institutions"]}
    todo = {a: [h for h in row if a in priorities[h]] for a, row in preferences.items()}
    roster = {h: [] for h in priorities}
    team = {o: [] for o in shared}
    place, queue = {}, list(preferences)

    def drop(a, h):
        roster[h] = [x for x in roster[h] if x != a]
        if h in boss:
            team[boss[h]] = [x for x in team[boss[h]] if x != a]
        place.pop(a, None)
        queue.append(a)

    def close(order, worst, projects):
        for a in order[order.index(worst) + 1 :]:
            todo[a] = [h for h in todo[a] if h not in projects]

    while queue:
        a = queue.pop(0)
        if not todo[a]:
            continue
        h = todo[a][0]
        o = boss.get(h)
        place[a] = h
        roster[h].append(a)
        if o:
            team[o].append(a)
        if len(roster[h]) > capacities[h]:
            drop(max(roster[h], key=priorities[h].index), h)
        if o and len(team[o]) > shared[o]["seats"]:
            worst = max(team[o], key=shared[o]["priority"].index)
            drop(worst, h)  # The fault. Right: drop(worst, place[worst])
        if len(roster[h]) == capacities[h]:
            close(priorities[h], max(roster[h], key=priorities[h].index), [h])
        if o and len(team[o]) == shared[o]["seats"]:
            close(shared[o]["priority"], max(team[o], key=shared[o]["priority"].index), shared[o]["institutions"])
    return place

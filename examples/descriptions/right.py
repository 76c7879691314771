"""Descriptions of the three forms, as a reader of the paper might write them. Each institution has one seat.

Try `matchproof describe examples/descriptions/right.py:traditional`. `wrong.py` has one with a fault for each spec.
"""

from collections.abc import Generator

Lists = dict[str, list[str]]
Matching = dict[str, str]
MenuThenMatching = Generator[set[str], None, Matching]


def prefers(ranking: list[str], new: str, old: str | None) -> bool:
    return new in ranking and (old is None or ranking.index(new) < ranking.index(old))


def traditional(preferences: Lists, priorities: Lists) -> Matching:
    """Applicant-proposing DA. It reads each applicant's list from the top, and keeps only who holds whom."""
    untried = {d: iter(choices) for d, choices in preferences.items()}
    held: dict[str, str] = {}
    unmatched = list(preferences)
    while unmatched:
        d = unmatched.pop()
        for h in untried[d]:
            if prefers(priorities[h], d, held.get(h)):
                if h in held:
                    unmatched.append(held[h])
                held[h] = d
                break
    return {d: h for h, d in held.items()}


def menu(preferences: Lists, priorities: Lists, applicant: str) -> set[str]:
    """Institution-proposing DA without her. An institution that gets as far as her on its list is on her menu."""
    untried = {h: iter(ranking) for h, ranking in priorities.items()}
    match: Matching = {}
    reached_her: set[str] = set()
    proposing = list(priorities)
    while proposing:
        h = proposing.pop()
        for d in untried[h]:
            if d == applicant:
                reached_her.add(h)
            elif prefers(preferences[d], h, match.get(d)):
                if d in match:
                    proposing.append(match[d])
                match[d] = h
                break
    return reached_her


def remember_all(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """Her DA menu and then the matching, reading each applicant's list once. The price is a copy of every list."""
    copies = {d: list(choices) for d, choices in preferences.items() if d != applicant}
    yield menu(copies, priorities, applicant)
    copies[applicant] = list(preferences[applicant])
    return traditional(copies, priorities)


def in_turn(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """Serial dictatorship. Her menu is what is left when her turn comes."""
    remaining = set(priorities)
    match: Matching = {}
    for d in preferences:
        if d == applicant:
            yield remaining
        for h in preferences[d]:
            if h in remaining:
                remaining.remove(h)
                match[d] = h
                break
    return match


def trading(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """Top trading cycles, with her cycle left until last. It meets all four criteria, which nothing can for DA."""
    left = set(preferences)
    free = set(priorities)
    match: Matching = {}
    wishes = {d: iter(choices) for d, choices in preferences.items()}
    points_to: dict[str, str | None] = {}

    def is_open(h: str | None, d: str) -> bool:
        return h in free and d in priorities[h]

    def following(d: str) -> str:
        """The applicant to whom d's favourite institution points. With nowhere to point, she is a cycle by herself."""
        if not is_open(points_to.get(d), d):
            points_to[d] = next((h for h in wishes[d] if is_open(h, d)), None)
        h = points_to[d]
        return d if h is None else next(other for other in priorities[h] if other in left)

    def eliminate_cycles(waiting: set[str]) -> None:
        for start in preferences:
            while start in left and start not in waiting:
                path = [start]
                while (d := following(path[-1])) not in path and d not in waiting:
                    path.append(d)
                if d in waiting:
                    waiting.update(path)
                    continue
                for member in path[path.index(d) :]:
                    left.remove(member)
                    if h := points_to[member]:
                        free.remove(h)
                        match[member] = h

    eliminate_cycles(waiting={applicant})
    yield {h for h in free if is_open(h, applicant)}
    eliminate_cycles(waiting=set())
    return match

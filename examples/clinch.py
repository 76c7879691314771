"""First Clinch and Trade, from Morrill, "Two simple variations of top trading cycles" (Economic Theory, 2015).

It is TTC, but whoever points to an institution that ranks her within its capacity takes a seat there with no trade.
"""

Lists = dict[str, list[str]]
Seats = dict[str, int]
Matching = dict[str, str | None]


def _rounds(preferences: Lists, priorities: Lists, capacities: Seats, waiting: str = "") -> tuple[Matching, Seats]:
    """Goes on for as long as it can without the applicant who is `waiting`."""
    matching, seats = {}, dict(capacities)
    while True:
        active = [a for a in preferences if a not in matching and a != waiting]
        best = {a: next((h for h in preferences[a] if seats[h] and a in priorities[h]), None) for a in active}
        leaving = [a for a, h in best.items() if h is None or a in priorities[h][: capacities[h]]]
        if not leaving:
            points_to = {a: next(b for b in priorities[h] if b not in matching) for a, h in best.items()}
            while off_cycles := points_to.keys() - points_to.values():
                points_to = {a: b for a, b in points_to.items() if a not in off_cycles}
            leaving = list(points_to)
        if not leaving:
            return matching, seats
        for a in leaving:
            matching[a] = best[a]
            if best[a] is not None:
                seats[best[a]] -= 1


def clinch(preferences: Lists, priorities: Lists, capacities: Seats) -> Matching:
    return _rounds(preferences, priorities, capacities)[0]


def menu(preferences: Lists, priorities: Lists, capacities: Seats, applicant: str) -> list[str]:
    """Her menu is what is left, and lists her, once everyone else has gone as far as they can without her."""
    _, seats = _rounds(preferences, priorities, capacities, waiting=applicant)
    return [h for h in priorities if seats[h] and applicant in priorities[h]]

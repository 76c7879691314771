"""An adapter for a housing market, where each person owns one house. Check it with `--assume owners`."""

from matchproof import assume

Lists = dict[str, list[str]]


def trade_houses(wishes: Lists, owner: dict[str, str]) -> dict[str, str]:
    """Gale's top trading cycles, where everyone ranks every house. This stands for your own code."""
    traded: dict[str, str] = {}
    while left := [person for person in wishes if person not in traded]:
        best = {person: next(house for house in wishes[person] if owner[house] in left) for person in left}
        path = [left[0]]
        while (following := owner[best[path[-1]]]) not in path:
            path.append(following)
        traded |= {person: best[person] for person in path[path.index(following) :]}
    return traded


def adapter(preferences: Lists, priorities: Lists) -> dict[str, str]:
    """A house's owner is the first on its list."""
    assume(all(len(houses) == len(priorities) for houses in preferences.values()))
    return trade_houses(preferences, {house: people[0] for house, people in priorities.items()})

"""Every applicant's menu under the Boston mechanism, from its first round. Tested, not proved.

An institution that takes her in a later round had a seat to spare in the first, so she loses nothing by
naming it first. It then takes her unless those above her who also name it first fill its seats.
"""

from ..spec.markets.lists import Lists


def boston_menus(preferences: Lists, priorities: Lists) -> dict[str, set[str]]:
    first_choice = {d: next(preferences.read(d), None) for d in preferences.agents}
    menus: dict[str, set[str]] = {d: set() for d in preferences.agents}
    for h in priorities.agents:
        free_seats = priorities.seats(h)
        for d in priorities.read(h):
            if free_seats == 0:
                break
            menus[d].add(h)
            if first_choice[d] == h:
                free_seats -= 1
    return menus

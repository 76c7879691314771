"""Small programs for `matchproof check`. The tests say what each must get."""

import json
import time

from matchproof import Market, run


def da(preferences, priorities, capacities):
    return run(Market(preferences, priorities, capacities), "da")


def swapped(preferences, priorities, capacities):
    return run(Market(preferences, priorities, capacities), "ipda")


def slow_swapped(preferences, priorities, capacities):
    time.sleep(0.04)
    return swapped(preferences, priorities, capacities)


def slow_right(preferences, priorities, capacities):
    start = time.process_time()
    while time.process_time() - start < 0.6:
        pass
    return da(preferences, priorities, capacities)


def hangs_from_five(preferences, priorities, capacities):
    """Its short pause on some tiny markets hides the hang."""
    if len(preferences) == 1:
        time.sleep(0.025)
    while len(preferences) >= 5:
        time.sleep(0.01)
    return da(preferences, priorities, capacities)


def matches_nobody(preferences, priorities):
    """The operands of | are the wrong way round, which CrossHair misreads."""
    held = {h: next((a for a in row if h in preferences[a]), None) for h, row in priorities.items()}
    return {a: h for h, a in held.items() if a} | dict((a, None) for a in preferences)


def textbook(preferences, priorities):
    """Right for n by n complete lists with distinct names, and refuses anything else."""
    n = len(preferences)
    if len(priorities) != n or any(len(row) != n for row in [*preferences.values(), *priorities.values()]):
        raise ValueError("needs n by n complete lists")
    if preferences.keys() & priorities.keys():
        raise ValueError("needs distinct names")
    return run(Market(preferences, priorities), "da")


def pads_lists(preferences, priorities, capacities):
    """Assumes partial preferences with complete priorities, and is wrong on them."""
    if any(len(row) != len(preferences) for row in priorities.values()):
        raise ValueError("every institution must rank everybody")
    padded = {a: row + [h for h in priorities if h not in row] for a, row in preferences.items()}
    return da(padded, priorities, capacities)


def needs_two(preferences, priorities, capacities):
    if len(priorities) < 2:
        raise ValueError("needs two institutions")
    return da(preferences, priorities, capacities)


def limited(preferences, priorities, capacities):
    """Right up to 80 applicants. The error is raised deep in the standard library."""
    if len(preferences) > 80:
        json.loads("[" * 100_000)
    return da(preferences, priorities, capacities)


def unlisted_is_last(preferences, priorities):
    """Plain DA otherwise. At 1x1 it is wrongly likened to serial dictatorship."""
    padded = {h: row + [a for a in preferences if a not in row] for h, row in priorities.items()}
    return run(Market(preferences, padded), "da")

"""Explains a wrong matching by the first step of the mechanism that it disagrees with.

There is a function for each of TTC, SD and Boston. It is given the right matching and a wrong one, and returns the
applicant whose step that is, and a sentence such as "In round 2, d3 applies to h1, which gives her a seat for good."
"""

from ..spec.markets.lists import Matching, Sides
from ..spec.text.quoting import listing
from .ttc.traditional import ttc


def missed_cycle(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    cycles: list[Matching] = []
    ttc(*sides, watch=cycles.append)
    at, a = next((at, a) for at, cycle in enumerate(cycles) for a in cycle if actual[a] != expected[a])
    members = list(reversed(cycles[at]))
    ring = zip(members, members[1:] + members[:1], strict=True)
    arrows = listing(f"{b} points to {expected[b]}, which points to {c}" for b, c in ring)
    gone = listing(b for earlier in cycles[:at] for b in earlier)
    step = f"there is a cycle: {arrows}" if expected[a] else f"nothing that {a} lists is open to her"
    when = f"After {gone} left" if gone else "At the start"
    return a, f"{when}, {step}."


def missed_turn(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    a = next(a for a in expected if expected[a] != actual[a])
    return a, f"When {a}'s turn comes, the best that she lists with a seat left is {expected[a] or 'nothing'}."


def missed_round(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    differing = [a for a in expected if expected[a] != actual[a]]
    rounds = {a: list(sides.preferences.read(a)).index(h) + 1 for a in differing if (h := expected[a])}
    a = min(rounds, key=rounds.__getitem__, default=differing[0])
    if a not in rounds:
        return a, f"Everything that {a} lists is full or refuses her when she applies."
    return a, f"In round {rounds[a]}, {a} applies to {expected[a]}, which gives her a seat for good."

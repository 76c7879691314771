"""Descriptions with one fault each. The first line of each docstring names the spec that refutes it."""

from right import Lists, Matching, MenuThenMatching, in_turn, menu, prefers, trading, traditional

PROPOSALS: list[tuple[str, str]] = []


def applicants_propose(preferences: Lists, priorities: Lists, applicant: str) -> set[str]:
    """da-menu: the paper's pitfall. Without her, it lets the applicants propose, and so misses rejection cycles."""
    others = {d: choices for d, choices in preferences.items() if d != applicant}
    held = {h: d for d, h in traditional(others, priorities).items()}
    return {h for h in priorities if prefers(priorities[h], applicant, held.get(h))}


def peeks(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """da-menu-in-outcome: both answers are right, but it has read her list before it shows her the menu."""
    matching = traditional(preferences, priorities)
    yield menu(preferences, priorities, applicant)
    return matching


def starts_again(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """applicant-proposing: it finds her menu by trying each institution, and reads the lists afresh for each try."""
    tries = {h: traditional({**preferences, applicant: [h]}, priorities) for h in priorities}
    yield {h for h, matching in tries.items() if matching.get(applicant) == h}
    return traditional(preferences, priorities)


def compares(preferences: Lists, priorities: Lists, applicant: str) -> set[str]:
    """institution-proposing: it follows the paper's words, and goes back to each list to compare her with its match."""
    others = {h: (d for d in ranking if d != applicant) for h, ranking in priorities.items()}
    held = traditional(others, preferences)
    return {h for h in priorities if prefers(priorities[h], applicant, held.get(h))}


def keeps_a_diary(preferences: Lists, priorities: Lists) -> Matching:
    """linear-memory: it records every proposal. That the record is in a global makes no difference."""
    PROPOSALS.clear()
    held: dict[str, str] = {}
    unmatched = list(preferences)
    while unmatched:
        d = unmatched.pop()
        while preferences[d]:
            h = preferences[d].pop(0)
            PROPOSALS.append((d, h))
            if prefers(priorities[h], d, held.get(h)):
                unmatched += [held[h]] if h in held else []
                held[h] = d
                break
    return {d: h for h, d in held.items()}


def trades_too_little(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """ttc-menu-in-outcome: it shows her only the institutions that rank her first, though she could trade for more."""
    right = trading(preferences, priorities, applicant)
    yield {h for h in next(right) if priorities[h][0] == applicant}
    return (yield from right)


def shows_too_soon(preferences: Lists, priorities: Lists, applicant: str) -> MenuThenMatching:
    """sd-menu-in-outcome: it shows her the menu before those ahead of her have chosen."""
    yield set(priorities)
    right = in_turn(preferences, priorities, applicant)
    next(right)
    return (yield from right)

"""Each violation as a sentence that a person can check against the market by hand."""

from .deviations import Change
from .markets.lists import Matching, Sides, place_on, prefers
from .text.quoting import counted, listing, printable
from .violations import Blocking, OverCapacity, OverRule, Pair, Trade, Unacceptable, Violation, WeakBlocking


def sentence(violation: Violation, sides: Sides) -> str:
    return printable(_sentence(violation, sides))


def pairs_in(violation: Violation) -> tuple[Pair, ...]:
    """Those that the sentence speaks of."""
    match violation:
        case OverCapacity(h, held):
            return tuple((a, h) for a in held)
        case Trade(moves):
            return tuple((a, h) for a, _, h in moves)
        case OverRule(a, h) | Unacceptable(a, h) | Blocking(a, h) | WeakBlocking(a, h):
            return ((a, h),)


def _sentence(violation: Violation, sides: Sides) -> str:
    match violation:
        case OverCapacity(h, held):
            seats = counted(sides.priorities.seats(h), "seat")
            return f"{h} is overfull: it has {seats}, but is given {len(held)}: {listing(held)}."
        case OverRule(a, h, holder):
            return f"{a} is matched to {h}, but {holder.why_rejected(a, h)}."
        case Unacceptable(a, h, she_lists_it):
            return f"{a} is matched to {h}, which {'does not list her' if she_lists_it else 'she does not list'}."
        case Trade(moves):
            trade = listing(f"{a} moves from {old} to {new}" for a, old, new in moves)
            return f"An improving trade makes each of these better off and nobody worse: {trade}."
        case WeakBlocking(a, h, own, rival):
            she = (
                f"prefers {h} to {own or 'being unmatched'}"
                if prefers(sides.preferences, a, h, own)
                else f"ties {h} with her match {own}"
            )
            if rival is None:
                return f"{a} {she}, and {h} lists her and has a free seat."
            it = "ranks her above" if prefers(sides.priorities, h, a, rival) else "ties her with"
            return f"{a} {she}, and {h} {it} {rival}, whom it holds."
        case Blocking(a, h, own):
            has = "being unmatched" if own is None else f"her match {own} ({_place(sides, a, own)})"
            return f"{a} prefers {h} ({_place(sides, a, h)}) to {has}, and {_why_taken(violation, sides)}."


def _place(sides: Sides, a: str, h: str) -> str:
    place = place_on(sides.preferences, a, h)
    return "unlisted" if place is None else f"no. {place}"


def _why_taken(pair: Blocking, sides: Sides) -> str:
    h = pair.institution
    if pair.holder is None:
        return f"{h} has filled {pair.filled} of {counted(sides.priorities.seats(h), 'seat')}"
    if pair.rival is not None and sides.priorities.score(h, pair.rival) is None and pair.filled:
        return f"{h} lists her, but holds {pair.rival}, whom it does not list"
    why = pair.holder.why_taken(pair.applicant, h)
    return f"without those whom its rule rejects, {why}" if pair.overfull else why


def deviation(change: Change, before: Matching, after: Matching) -> str:
    moved = [a for a in after if after[a] != before[a]]
    moves = listing(f"{a} gets {after[a] or 'nothing'} in place of {before[a] or 'nothing'}" for a in moved)
    return printable(f"If {change}, then {moves or 'nobody moves'}.")


def as_instability(violation: Violation, sides: Sides) -> str:
    if not isinstance(violation, Blocking | WeakBlocking):
        return sentence(violation, sides)
    names = printable(f"{violation.applicant} and {violation.institution}")
    return f"{names} are a blocking pair: {sentence(violation, sides)}"

"""Narrates the algorithms that go by proposals or turns: DA from either side, its menu description, SD and Boston."""

from collections.abc import Callable, Set
from itertools import count

from ...impls import boston, sd
from ...impls.da import apda, by_rule, ipda, menu, without_i
from ...impls.shared_steps import ProposalWatch
from ...spec.markets.lists import Matching, Sides
from ...spec.rules import holders
from .recording import Pair, Recording, Scene, in_order, in_words, joined, say_menu


def _why_not(sides: Sides, match: Matching, d: str, h: str) -> str:
    """Why h does not want d, while it holds those whom the matching gives it."""
    if sides.priorities.score(h, d) is None:
        return "it does not list her"
    if h in sides.priorities.rules:
        return holders(sides.priorities, match.items())[h].why_rejected(d, h)
    held = [a for a, g in match.items() if g == h]
    return f"it holds {joined(held)}, whom it ranks above her" if held else "it has no seats"


class _Applications:
    """Tells each proposal of applicant-proposing DA, and points out a chain of rejections that comes full circle."""

    def __init__(self, recording: Recording, sides: Sides) -> None:
        self.recording, self.sides = recording, sides
        self.chain: list[Pair] = []  # Proposals that were held, each by the applicant whom the one before displaced.
        self.displaced: str | None = None

    def __call__(self, d: str, h: str, match: Matching) -> None:
        if d != self.displaced:
            self.chain, self.displaced = [], d
        if match[d] is None:
            why = _why_not(self.sides, match, d, h)
            return self.recording.say(f"{d} proposes to {h}, which rejects her: {why}.", match, [(d, h)])
        self.chain.append((d, h))
        out = self.displaced = next((a for a, g in self.recording.matching.items() if g and not match[a]), None)
        words = f"{d} proposes to {h}, which tentatively accepts her."
        if out:  # With shared seats, another institution may have to reject her.
            left = self.recording.matching[out]
            assert left
            words = words[:-1] + (f" and rejects {out}" if left == h else f", so that {left} must reject {out}")
            words += (
                f", since {_why_not(self.sides, match, out, left)}." if left in self.sides.priorities.rules else "."
            )
        start = max((at for at, (a, _) in enumerate(self.chain) if a == out), default=None)
        if start is None:
            return self.recording.say(words, match, [(d, h)])
        closes = f"That closes a rejection cycle: what {out}'s own proposal set off has come back to her."
        self.recording.say(f"{words} {closes}", match, [(d, h)], cycle=self.chain[start:])


def offers(recording: Recording, sides: Sides, absent: str | None = None) -> ProposalWatch:
    """Tells each proposal of institution-proposing DA. The `absent` applicant is left out of the market."""

    def tell(h: str, d: str, match: Matching) -> None:
        before = recording.matching.get(d)
        if d == absent:
            words = f"{h} comes to {d} on its list. She is left out, so it goes on."
        elif match[d] == h:
            words = f"{h} proposes to {d}, who tentatively accepts" + (f" and rejects {before}." if before else ".")
        else:
            why = "does not list it" if sides.preferences.score(d, h) is None else f"prefers {before}"
            words = f"{h} proposes to {d}, who rejects it, since she {why}."
        recording.say(words, match, [(d, h)])

    return tell


def _final(recording: Recording, match: Matching) -> Matching:
    recording.say(f"Nobody has a proposal left to make, so the matching is final: {in_words(match)}.", match)
    return match


def applicants_propose(recording: Recording, sides: Sides) -> Matching:
    lists = recording.scene(Scene("Applicant-proposing deferred acceptance", sides))
    return _final(recording, apda.da(*lists, watch=_Applications(recording, sides)))


def institutions_propose(recording: Recording, sides: Sides) -> Matching:
    lists = recording.scene(Scene("Institution-proposing deferred acceptance", sides))
    return _final(recording, ipda.ipda(*lists, watch=offers(recording, sides)))


def institutions_propose_by_rule(recording: Recording, sides: Sides) -> Matching:
    recording.scene(Scene("Institution-proposing deferred acceptance", sides))
    # A rule chooses afresh each time, so nothing is crossed off.
    return _final(recording, by_rule.ipda_by_rule(*sides, watch=offers(recording, sides)))


def _comparisons(recording: Recording, sides: Sides, i: str, found: Set[str], verb: str = "is") -> None:
    """The match without her, and then why each institution is on the menu that was `found`, or is not."""
    match = {d: recording.matching.get(d) for d in sides.preferences.agents if d != i}
    recording.say(f"The hypothetical matching without {i} is {in_words(match)}.")
    for h, holder in holders(sides.priorities, match.items()).items():
        if h in found:
            words = f"{h} {verb} on {i}'s menu: {holder.why_taken(i, h)}."
        else:
            words = f"{h} is not on {i}'s menu: {_why_not(sides, match, i, h)}."
        recording.say(words, focus=[(i, h)])


def _menu_by(step: Callable[..., Set[str]], recording: Recording, sides: Sides, i: str, crossing: bool) -> Set[str]:
    lists = recording.scene(Scene(f"The menu description of deferred acceptance, for {i}", sides))
    recording.say(f"To find {i}'s menu, run institution-proposing deferred acceptance with everyone except {i}.")
    found = step(*(lists if crossing else sides), i, watch=offers(recording, sides, i))
    _comparisons(recording, sides, i, found)
    say_menu(recording, sides, i, found)
    return found


def da_menu(recording: Recording, sides: Sides, i: str) -> Set[str]:
    return _menu_by(menu.da_menu, recording, sides, i, crossing=True)


def da_menu_by_rule(recording: Recording, sides: Sides, i: str) -> Set[str]:
    return _menu_by(by_rule.menu_by_rule, recording, sides, i, crossing=False)


def pitfall(recording: Recording, sides: Sides, i: str) -> Set[str]:
    """The wrong description, and then the rejection cycle at each institution that it wrongly puts on her menu."""
    lists = recording.scene(Scene(f"The pitfall: applicant-proposing deferred acceptance without {i}", sides))
    recording.say(f"It is tempting to find {i}'s menu by letting the applicants propose, with everyone except {i}.")
    found = without_i.without_i(*lists, i, watch=_Applications(recording, sides))
    _comparisons(recording, sides, i, found, "seems to be")
    recording.say(f"So this description gives {i} the menu: {joined(in_order(sides, found))}.")
    for h in in_order(sides, found - by_rule.menu_by_rule(*sides, i)):
        _rejection_cycle(recording, sides, i, h)
    return found


def _rejection_cycle(recording: Recording, sides: Sides, i: str, h: str) -> None:
    lists = recording.scene(Scene(f"What happens if {i} does propose to {h}", sides.reporting(i, (h,))))
    tell = _Applications(recording, sides)
    recording.preface = f"Start from the hypothetical matching, and suppose that {i} lists only {h}."

    def from_her_turn(d: str, g: str, match: Matching) -> None:
        if d == i:
            next(lists.preferences.read(i))  # The algorithm has its own copy of her report. This crosses it off.
        if d == i or recording.scenes[-1].steps:
            tell(d, g, match)
        else:
            recording.matching = dict(match)

    without_i.rejection_chain(*lists, i, h, watch=from_her_turn)
    recording.say(f"So {h} is not really on {i}'s menu, and the description is wrong.", focus=[(i, h)])


def _turns(recording: Recording, sides: Sides) -> sd.TurnWatch:
    def tell(d: str, remaining: Set[str], match: Matching) -> None:
        h = match[d]
        left = f"These remain: {joined(in_order(sides, remaining))}" if remaining else "No institution remains"
        takes = (
            f"She takes {h}, her favourite of those" if h else "She can get nothing that she lists, and is unmatched"
        )
        recording.say(f"It is {d}'s turn. {left}. {takes}.", match, [(d, h)] if h else ())

    return tell


def turns(recording: Recording, sides: Sides) -> Matching:
    match = sd.sd(*recording.scene(Scene("Serial dictatorship", sides)), watch=_turns(recording, sides))
    recording.say(f"Everyone has had her turn, so the matching is {in_words(match)}.", match)
    return match


def turns_before(recording: Recording, sides: Sides, i: str) -> Set[str]:
    lists = recording.scene(Scene(f"Serial dictatorship, up to {i}'s turn", sides))
    found = sd.sd_for(*lists, i, watch=_turns(recording, sides)).menu
    recording.say(f"It is {i}'s turn, and she may have any institution that remains.")
    say_menu(recording, sides, i, found)
    return found


def immediate_acceptance(recording: Recording, sides: Sides) -> Matching:
    lists = recording.scene(Scene("The Boston mechanism", sides))
    rounds = count(1)

    def tell(asked: Matching, match: Matching) -> None:
        applications = [(d, h) for d, h in asked.items() if h]
        if applications:
            words = joined(f"{d} applies to {h}" for d, h in applications)
            recording.say(f"In round {next(rounds)}, {words}.", focus=applications)
            won = [(d, h) for d, h in applications if match[d]]
            words = joined((f"{h} admits {d}" for d, h in won), "nobody is admitted")
            recording.say(f"Free seats go by priority, and for good: {words}.", match, won)

    match = boston.boston(*lists, watch=tell)
    recording.say(f"Nobody has an application left to make, so the matching is {in_words(match)}.", match)
    return match

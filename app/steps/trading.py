"""Narrates top trading cycles, and its menu-in-outcome description, with the graph of who points to whom."""

from collections.abc import Set

from ...harness.watchers.reads import APPLICANTS, INSTITUTIONS
from ...impls.ttc import traditional
from ...impls.ttc.menu_in_outcome import Trading
from ...spec.markets.lists import Matching, Sides
from .recording import Agent, Graph, Recording, Scene, in_words, joined, say_choice, say_menu


class _Arrows:
    """Holds the arrows that the algorithm has reported, and drops those of the agents who have left."""

    def __init__(self, recording: Recording, sides: Sides) -> None:
        self.recording, self.sides = recording, sides
        self.arrows: dict[Agent, Agent] = {}
        self.gone: Matching = {}
        self.chooser: str | None = None  # The applicant whose next arrow is her choice from her menu.
        self.draw()

    def draw(self, marked: frozenset[Agent] = frozenset()) -> None:
        preferences, priorities = self.sides
        taken = list(self.gone.values())
        nodes = [(APPLICANTS, d) for d in preferences.agents if d not in self.gone]
        nodes += [(INSTITUTIONS, h) for h in priorities.agents if taken.count(h) < priorities.seats(h)]
        self.arrows = {tail: head for tail, head in self.arrows.items() if tail in nodes and head in nodes}
        self.recording.graph = Graph("Who points to whom", tuple(nodes), tuple(self.arrows.items()), marked)

    def points(self, d: str, h: str, following: str) -> None:
        new = {(APPLICANTS, d): (INSTITUTIONS, h), (INSTITUTIONS, h): (APPLICANTS, following)}
        self._tell_choice(d, h)
        if new.items() <= self.arrows.items():
            return
        self.arrows |= new
        self.draw()
        words = f"{d} points to {h}, her favourite of those that remain open to her"
        self.recording.say(f"{words}, and {h} points to {following}.")

    def leave(self, leaving: Matching) -> None:
        pairs = [(d, h) for d, h in reversed(leaving.items()) if h]
        if pairs:
            self.draw(frozenset(agent for d, h in pairs for agent in ((APPLICANTS, d), (INSTITUTIONS, h))))
            words = f"That is a cycle, so it is eliminated: {joined(f'{d} gets {h}' for d, h in pairs)}."
        else:
            (d,) = leaving
            self._tell_choice(d, None)
            words = f"Nothing on {d}'s list remains open to her, so she leaves unmatched."
        self.gone |= leaving
        self.recording.say(words, self.gone, pairs)
        self.draw()

    def _tell_choice(self, d: str, h: str | None) -> None:
        if d == self.chooser:
            self.chooser = None
            say_choice(self.recording, d, h)

    def finish(self, match: Matching) -> Matching:
        self.recording.say(f"Everyone has left, so the matching is {in_words(match)}.", match)
        return match


def cycles(recording: Recording, sides: Sides) -> Matching:
    lists = recording.scene(Scene("Top trading cycles", sides))
    arrows = _Arrows(recording, sides)
    return arrows.finish(traditional.ttc(*lists, watch=arrows.leave, points=arrows.points))


def hers_last(recording: Recording, sides: Sides, i: str, finishing: bool) -> tuple[Set[str], Matching | None]:
    lists = recording.scene(Scene(f"The menu-in-outcome description of top trading cycles, for {i}", sides))
    arrows = _Arrows(recording, sides)
    recording.say(f"First eliminate every cycle that does not involve {i}. She does not point yet.")
    description = Trading(*lists, watch=arrows.leave, points=arrows.points).describe(i)
    recording.say(f"No cycle is left without {i}. She may have any institution that remains and lists her.")
    say_menu(recording, sides, i, description.menu)
    arrows.chooser = i
    return description.menu, arrows.finish(description.finish()) if finishing else None

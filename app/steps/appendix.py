"""Narrates the three descriptions of DA in the paper's appendix: AKL, the augmented market and the unroll DAG."""

from collections.abc import Callable, Set

from ...harness.watchers.reads import APPLICANTS, INSTITUTIONS
from ...impls.da import akl, augmented
from ...impls.da.unroll import Node, Unroll
from ...spec.markets.lists import Matching, Sides
from .proposals import offers
from .recording import Graph, Pair, Recording, Scene, in_words, joined, say_choice, say_menu


class _Chains:
    """Tells AKL's main loop. If `flipped`, the applicants propose, as in the augmented market."""

    def __init__(self, recording: Recording, shown: Callable[[int, str], str], flipped: bool = False) -> None:
        self.recording, self.shown, self.flipped = recording, shown, flipped
        self.is_under_way = False

    def receiver(self, d: str) -> str:
        return self.shown(INSTITUTIONS if self.flipped else APPLICANTS, d)

    def proposer(self, h: str) -> str:
        return self.shown(APPLICANTS if self.flipped else INSTITUTIONS, h)

    def say(self, words: str, match: Matching, focus: list[Pair], cycle: list[Pair] | None = None) -> None:
        if self.flipped:
            match = {h: d for d, h in match.items() if h}
            focus, cycle = ([(h, d) for d, h in pairs or ()] for pairs in (focus, cycle))
        self.recording.say(words, match, focus, cycle=cycle or ())

    def __call__(self, before: akl.Chain, d: str | None, after: akl.Chain, match: Matching) -> None:
        last, h = list(before.items())[-1]
        if not self.is_under_way:
            start = f"Start a rejection chain: suppose that {self.receiver(last)} rejects {self.proposer(h)}."
            self.say(start, match, [(last, h)])
        self.is_under_way = bool(after)
        proposes = f"{self.proposer(h)} proposes on down the list"
        accepts = f"{proposes}, and {d and self.receiver(d)} would accept"
        on_it = joined(map(self.receiver, before))
        terminal = f"So the chain fails, and whoever is on it is terminal, with no better stable partner: {on_it}."
        if d is None:
            self.say(f"{proposes}, but nobody would accept. {terminal}", match, list(before.items()))
        elif d in before:
            moved = [(a, g) for a in before if (g := match[a]) and g != before[a]]
            moves = joined(f"{self.receiver(a)} moves to {self.proposer(g)}" for a, g in moved)
            self.say(f"{accepts}, and is on the chain already. That is a rotation: {moves}.", match, [(d, h)], moved)
        elif d in after:
            self.say(f"{accepts}, and so reject {self.proposer(after[d])}. The chain goes on.", match, [(d, h)])
        else:
            self.say(f"{accepts}, but is terminal already. {terminal}", match, [(d, h)])


def _all_terminal(recording: Recording, match: Matching) -> Matching:
    recording.say(f"Every applicant is terminal, so the matching is final: {in_words(match)}.", match)
    return match


def improving(recording: Recording, sides: Sides) -> Matching:
    scene = Scene("Deferred acceptance with the institutions proposing throughout (AKL)", sides)
    lists = recording.scene(scene)
    recording.say("First run institution-proposing deferred acceptance, and then improve its matching for applicants.")
    match = akl.akl(*lists, on_proposal=offers(recording, sides), on_chain=_Chains(recording, scene.shown))
    return _all_terminal(recording, match)


def _in_augmented_market(side: int, name: str) -> str:
    """The paper's d^try for h1 is written "try-applicant(h1)"."""
    role, _, real = name.partition(" ")
    return real if role == "real" else f"{role}-{('applicant', 'institution')[side]}({real})"


def augmented_market(recording: Recording, sides: Sides, i: str) -> Set[str]:
    scene = Scene(f"The augmented market, for {i}", augmented.augment(*sides, i), shown=_in_augmented_market)
    lists = recording.scene(scene)
    chains = _Chains(recording, scene.shown, flipped=True)
    recording.say(
        f"Remove {i}. For each institution, add a try-applicant, who takes {i}'s place on its list, and a "
        "fail-applicant, a try-institution and a fail-institution. Then find the institutions' best stable matching, "
        "with the applicants proposing throughout."
    )

    def proposal(d: str, h: str, applicant_of: Matching) -> None:
        out = next((a for a, g in recording.matching.items() if g == h), None)
        answer = "rejects her" if applicant_of[h] != d else "tentatively accepts her"
        answer += f" and rejects {chains.proposer(out)}" if out and applicant_of[h] == d else ""
        chains.say(f"{chains.proposer(d)} proposes to {chains.receiver(h)}, which {answer}.", applicant_of, [(h, d)])

    found = augmented.menu_in(lists, on_proposal=proposal, on_chain=chains)
    for h in sides.priorities.agents:
        applicant, institution = chains.proposer(f"try {h}"), chains.receiver(f"try {h}")
        ends, verb = ("ends", "is") if h in found else ("does not end", "is not")
        words = f"{applicant} {ends} with {institution}, so {h} {verb} on {i}'s menu."
        recording.say(words, focus=[(f"try {h}", f"try {h}")])
    say_menu(recording, sides, i, found)
    return found


def _label(node: Node) -> str:
    return f"{node[0]}, {node[1] or 'unmatched'}"


class _Told(Unroll):
    """The real description. Each method here calls the real one, and then tells what it did."""

    def __init__(self, recording: Recording, sides: Sides, i: str) -> None:
        scene = Scene(f"The unroll DAG, for {i}", sides)
        super().__init__(*recording.scene(scene), i)
        self.on_proposal = offers(recording, sides)
        self.on_chain = _Chains(recording, scene.shown)
        self.recording = recording
        self.has_begun = False

    def tell(self, words: str, focus: list[Pair], marked: Set[Node]) -> None:
        # Two labels could be alike, so each node also has a number.
        nodes = {node: (number, _label(node)) for number, node in enumerate(self.dag.predecessors)}
        title = "The unroll DAG. A node is an applicant, and the match that she gets back if it is unrolled"
        arrows = tuple((nodes[tail], nodes[head]) for tail, head in self.dag.successor.items())
        self.recording.graph = Graph(title, tuple(nodes.values()), arrows, frozenset(nodes[it] for it in marked), True)
        self.recording.say(words, self.match, focus)

    def follow_rejection(self) -> None:
        i, h = self.i, self.proposer
        assert h
        if not self.has_begun:
            waiting = [g for g in self.priorities.agents if g in self.menu]
            words = f"These have come to {i} on their lists and wait there, so they are on her menu: {joined(waiting)}."
            self.recording.say(words, focus=[(i, g) for g in waiting])
        self.has_begun = True
        self.tell(f"Suppose that {i} rejects {h}. The DAG gets the node ({i}, {h}).", [(i, h)], self.frontier)
        super().follow_rejection()

    def adjust_dag(self, d: str | None, h: str) -> None:
        collides = d in self.fallback
        super().adjust_dag(d, h)
        if d is None:
            return self.tell(f"{h} proposes on down its list, but nobody is interested.", [], set())
        if d == self.i:
            words = f"{h} comes to {d} on its list, so it is on her menu. Suppose that she rejects it too"
        elif self.match[d] != h:
            words = f"{h} proposes to {d}. She keeps {self.match[d]}, but prefers {h} to the match in her node"
        else:
            words = f"{h} proposes to {d}, who accepts" + (f" and rejects {self.proposer}" if self.proposer else "")
        if collides:
            words += ". She is in the DAG already, so her old node goes, with whatever only it had caused"
        if d in self.fallback:
            words += f". The DAG gets the node ({_label((d, self.fallback[d]))})"
        self.tell(f"{words}.", [(d, h)], self.frontier)

    def unroll_one_chain(self, choice: str | None) -> tuple[Matching, set[str]]:
        say_choice(self.recording, self.i, choice)
        chain = self.chain_to_unroll(choice)
        self.match, terminal = super().unroll_one_chain(choice)
        back = joined((f"{d} gets {h or 'nothing'}" for d, h in chain), "there is none, so nothing changes")
        words = f"Unroll the chain from her choice: {back}. Those on it, and the unmatched, are now terminal."
        self.tell(words, [(d, h) for d, h in chain if h], set(chain))
        return self.match, terminal


def unrolling(recording: Recording, sides: Sides, i: str, finishing: bool) -> tuple[Set[str], Matching | None]:
    description = _Told(recording, sides, i)
    recording.say(f"Run institution-proposing deferred acceptance, but let each institution that comes to {i} wait.")
    menu = description.phase_1()
    say_menu(recording, sides, i, menu)
    return menu, _all_terminal(recording, description.phase_2()) if finishing else None

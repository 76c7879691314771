"""The record of one run of a description: a sentence for each step, and what there is to draw after it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...harness.watchers.reads import Access, Watcher, watched
from ...spec.markets.lists import Matching, Sides
from ...spec.text.errors import BadInput

Pair = tuple[str, str]  # An applicant and an institution.
Agent = tuple[int, str]  # A side and a name, since the two sides may share a name.
MOST_STEPS = 20_000  # Far more than anyone would read. The page would be tens of megabytes.


class Graph(NamedTuple):
    """Arrows between things. TTC's things are agents, and those of the unroll DAG are numbered labels."""

    title: str
    nodes: tuple[Agent, ...]
    arrows: tuple[tuple[Agent, Agent], ...]
    marked: frozenset[Agent] = frozenset()
    is_dag: bool = False


class Step(NamedTuple):
    sentence: str
    reads: Sequence[Access]  # The entries that this step has read.
    matching: Matching  # The tentative matching after it.
    focus: Sequence[Pair]  # The pairs that the sentence is about.
    cycle: Sequence[Pair]  # The proposals of a rejection cycle or a rotation, if the step closes one.
    graph: Graph | None


@dataclass
class Scene:
    """Consecutive steps on one market. Each scene starts with nothing read."""

    title: str
    sides: Sides
    steps: list[Step] = field(default_factory=list[Step])
    shown: Callable[[int, str], str] = lambda side, name: name  # How the page writes each agent's name.


class Recording:
    """A narrator calls `scene`, runs the algorithm on the lists that it returns, and calls `say` at each step."""

    def __init__(self, *, is_strategyproof: bool = True) -> None:
        self.is_strategyproof = is_strategyproof
        self.preface = ""  # A sentence that opens the next step.
        self.scenes: list[Scene] = []
        self.matching: Matching = {}
        self.graph: Graph | None = None
        self._watcher = Watcher()
        self._told = 0

    @property
    def sentences(self) -> list[str]:
        return [step.sentence for scene in self.scenes for step in scene.steps]

    def scene(self, scene: Scene) -> Sides:
        self.scenes.append(scene)
        self.matching, self.graph = {}, None
        self._watcher = Watcher(logging=True)
        return watched(scene.sides, self._watcher)

    def say(
        self,
        sentence: str,
        matching: Mapping[str, str | None] | None = None,
        focus: Iterable[Pair] = (),
        *,
        cycle: Iterable[Pair] = (),
        reads: Iterable[Access] = (),
    ) -> None:
        """Adds a step. The matching and the graph stay as they were, unless they are replaced."""
        self._told += 1
        if self._told > MOST_STEPS:
            raise BadInput(f"--steps: this run has more than {MOST_STEPS:,} steps; try a smaller market")
        if matching is not None:
            self.matching = dict(matching)
        read = [access for access in (*self._watcher.log, *reads) if access.how == "read"]
        self._watcher.log.clear()
        sentence, self.preface = f"{self.preface} {sentence}" if self.preface else sentence, ""
        self.scenes[-1].steps.append(Step(sentence, read, self.matching, tuple(focus), tuple(cycle), self.graph))


def joined(names: Iterable[str], otherwise: str = "nothing") -> str:
    """Such as "h1, h2 and h3"."""
    *first, last = list(names) or [otherwise]
    return f"{', '.join(first)} and {last}" if first else last


def in_words(matching: Mapping[str, str | None]) -> str:
    """Such as "d1 with h2 and d2 with h1, and i unmatched"."""
    pairs = joined((f"{a} with {h}" for a, h in matching.items() if h), "")
    unmatched = joined((a for a, h in matching.items() if not h), "")
    return ", and ".join(filter(None, [pairs, unmatched and f"{unmatched} unmatched"])) or "empty"


def in_order(sides: Sides, institutions: Iterable[str]) -> list[str]:
    wanted = set(institutions)
    return [h for h in sides.priorities.agents if h in wanted]


def say_menu(recording: Recording, sides: Sides, i: str, menu: Iterable[str]) -> None:
    listed = in_order(sides, menu)
    if listed and not recording.is_strategyproof:
        words = (
            f"So {i}'s menu is {joined(listed)}. Some list gets her each, but her true one may not get her the best."
        )
    elif listed:
        words = f"So {i}'s menu is {joined(listed)}. She gets whatever she ranks highest on it, if she lists any of it."
    else:
        words = f"So {i}'s menu is empty. No list would get her a place."
    recording.say(words, focus=[(i, h) for h in listed])


def say_choice(recording: Recording, i: str, choice: str | None) -> None:
    what = f"She takes {choice}, her favourite on her menu" if choice else "She lists nothing that is on her menu"
    recording.say(f"Only now is {i}'s own list read. {what}.", focus=[(i, choice)] if choice else ())

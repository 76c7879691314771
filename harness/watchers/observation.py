"""The record of one watched run of a description, and how a built-in algorithm is run to make one.

`harness/targets/forms.py` makes the same record for a user's function.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import nullcontext
from typing import Any, Literal, NamedTuple

from ...impls.mechanism import Implementation
from ...spec.markets.lists import Matching, Sides
from .memory import Peaks, Root
from .reads import Access, Watcher, watched

Watch = Literal["reads", "every read", "memory"]  # The last two note more than the first, and are far slower.
Answers = tuple[Any, Any]  # The menu and the matching. Either is None if the description does not give it.


class Observation(NamedTuple):
    """The fields after the answers are those of `Watcher` and of `Peaks`."""

    menu: Set[str] | None
    matching: Matching | None
    too_early: Access | None
    out_of_order: Sequence[Access | None]
    asked_length: Sequence[bool]
    last_entry: Sequence[Mapping[str, str | None]]
    log: Sequence[Access]
    menu_after: int | None
    cells: Mapping[str, int]
    work: int

    @staticmethod
    def from_json(data: list[Any]) -> "Observation":
        """JSON turns each tuple into a list."""
        seen = Observation(*data)
        return seen._replace(
            too_early=seen.too_early and Access(*seen.too_early),
            out_of_order=[access and Access(*access) for access in seen.out_of_order],
            log=[Access(*access) for access in seen.log],
        )


def observe(run: Callable[[], Answers], watcher: Watcher, peaks: Peaks | None) -> Observation:
    with peaks.measuring(inspect.currentframe()) if peaks else nullcontext():
        menu, matching = run()
    reads = watcher.too_early, watcher.out_of_order, watcher.asked_length, watcher.last_entry
    memory = (dict(peaks.cells), peaks.work) if peaks else (dict[str, int](), 0)
    return Observation(menu, matching, *reads, watcher.log, watcher.menu_after, *memory)


def peaks_for(watch: Watch, description: object, names: Iterable[str], inputs: Iterable[Root] = ()) -> Peaks | None:
    return Peaks(description, names, inputs) if watch == "memory" else None


def observe_built_in(impl: Implementation, sides: Sides, i: str, watch: Watch = "reads") -> Observation:
    """Runs the fullest form that the implementation has, on a market that it takes as it is written."""
    watcher = Watcher(i if impl.has_menu else None, logging=watch == "every read")
    lists = watched(sides, watcher)
    # The market indexes a list when it is first asked, which is not the algorithm's doing.
    for side, others in (sides, sides[::-1]) if watch == "memory" else ():
        for owner in side.agents:
            side.score(owner, others.agents[0])

    def run() -> Answers:
        if impl.menu_in_outcome:
            description = impl.menu_in_outcome(*lists, i)
            watcher.menu_given()
            return description.menu, description.finish()
        if impl.menu_step:
            return impl.menu_step(*lists, i), None
        if impl.every_menu:
            return impl.every_menu(*lists)[i], None
        assert impl.outcome
        return None, impl.outcome(*lists)

    description = impl.menu_in_outcome or impl.menu_step or impl.every_menu or impl.outcome
    return observe(run, watcher, peaks_for(watch, description, [*sides[0].agents, *sides[1].agents]))

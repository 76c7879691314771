"""Shows any description by its reads: which line of its code used which list, and how."""

from collections.abc import Sequence
from itertools import groupby

from ...harness.specs.descriptions import what_it_does
from ...harness.watchers.observation import Observation
from ...harness.watchers.reads import APPLICANTS, Access
from ...spec.markets.lists import Sides
from .recording import Pair, Recording, Scene, in_order, in_words, joined


def _pair(access: Access) -> Pair:
    name = access.name or ""
    return (access.owner, name) if access.side == APPLICANTS else (name, access.owner)


def _tell(recording: Recording, log: Sequence[Access]) -> None:
    """One line's consecutive reads of one list are one step, and so are its look-ups. Lengths are passed over."""
    with_names = (access for access in log if access.name is not None)
    for _, same in groupby(with_names, key=lambda access: (access.place, access.side, access.owner, access.how)):
        accesses = list(same)
        first, names = accesses[0], list(dict.fromkeys(access.name or "" for access in accesses))
        does = what_it_does(first)
        if len(names) > 1:
            does = f"{'reads' if first.how == 'read' else 'looks up'} {joined(names)} on {first.owner}'s list"
        recording.say(f"At {first.place}, it {does}.", focus=map(_pair, accesses), reads=accesses)


def by_reads(recording: Recording, sides: Sides, name: str, i: str, seen: Observation, finishing: bool) -> None:
    recording.scene(Scene(f"What {name} reads" + ("" if seen.menu is None else f", for {i}"), sides))
    if seen.menu is not None:
        _tell(recording, seen.log[: seen.menu_after])
        menu = in_order(sides, seen.menu)
        recording.say(f"It gives {i} her menu: {joined(menu)}.", focus=[(i, h) for h in menu])
    if seen.matching is not None and finishing:
        _tell(recording, seen.log[seen.menu_after :])
        recording.say(f"It returns the matching: {in_words(seen.matching)}.", seen.matching)

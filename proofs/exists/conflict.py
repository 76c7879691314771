"""Finds a few markets on which every choice of matchings has a clash."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ...oracles.solving.limits import Effort
from ...oracles.solving.z3_session import Session
from .clashes import Choice, Clashes
from .question import Profile


def bulk(profiles: Sequence[Profile]) -> tuple[int, int]:
    """Few markets with short lists make the proof that is easiest to read."""
    return len(profiles), sum(len(row) for profile in profiles for side in profile for _, row in side)


def _star(found: Clashes, centre: int) -> list[int] | None:
    """The market, with neighbours such that each of its matchings clashes with all that one of them allows."""
    killers: list[set[int]] = []
    for j in range(len(found.allowed[centre])):
        hits = Counter(there for there, _ in found.against.get((centre, j), ()) if there != centre)
        killers.append({there for there, count in hits.items() if count == len(found.allowed[there])})
        if not killers[-1]:
            return None
    star = [centre]
    while killers:
        kills = Counter(there for group in killers for there in group)
        star.append(min(kills, key=lambda at: (-kills[at], len(found.allowed[at]), bulk([found.profiles[at]]), at)))
        killers = [group for group in killers if star[-1] not in group]
    return star


class Choosing:
    """One Boolean for each choice, and a switch for each market."""

    def __init__(self, found: Clashes, effort: Effort) -> None:
        self._session = Session(effort)
        lines: list[str] = []
        for at, matchings in enumerate(found.allowed):
            choices = [(at, j) for j in range(len(matchings))]
            lines += [f"(declare-const {name} Bool)" for name in (f"m{at}", *map(self._name, choices))]
            lines.append(f"(assert (=> m{at} {self._any(choices)}))")
        for choice, rivals in found.against.items():
            later = sorted(rival for rival in rivals if rival >= choice)
            lines.append(f"(assert (not (and {self._name(choice)} {self._any(later)})))")
        self._session.add("\n".join(lines))

    @staticmethod
    def _name(choice: Choice) -> str:
        return f"c{choice[0]}_{choice[1]}"

    def _any(self, choices: Iterable[Choice]) -> str:
        return f"(or false {' '.join(map(self._name, choices))})"

    def require_one_of(self, choices: Iterable[Choice]) -> None:
        self._session.add(f"(assert {self._any(choices)})")

    def core(self, markets: Collection[int]) -> list[int] | None:
        """Some of the markets that allow no choice. None if all of them together allow one."""
        reply = self._session.check(*(f"m{at}" for at in markets))
        return None if reply.is_possible else sorted(int(switch[1:]) for switch in reply.names)


def conflict(found: Clashes, effort: Effort) -> list[Profile] | None:
    """None of the markets is spare. None if there is a choice on all of them."""
    everywhere = range(len(found.profiles))
    stars = list(filter(None, (_star(found, at) for at in everywhere)))
    best = min(stars, key=lambda star: bulk([found.profiles[at] for at in star]), default=None)
    choosing = Choosing(found, effort)
    core = best or choosing.core(everywhere)
    if core is None:
        return None
    for at in list(core):
        if at in core and (smaller := choosing.core([other for other in core if other != at])):
            core = [other for other in core if other in smaller]
    return [found.profiles[at] for at in core]

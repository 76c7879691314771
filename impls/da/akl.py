"""The institution-proposing outcome description of DA (alg:AKL-alg, after Ashlagi, Kanoria and Leshno).

It starts from the institutions' best stable matching, and improves it for the applicants. An applicant leaves her
institution, which proposes on down its list and takes someone from another institution, and so on. If this chain of
rejections comes back to an applicant who is on it, those on the loop all move: a rotation. If not, everyone on the
chain already has her best stable partner, and is "terminal". Each institution must have one seat.
"""

from collections.abc import Callable, Iterator

from ...spec.markets.lists import Lists, Matching, Through, prefers
from ..shared_steps import Pick, ProposalWatch, last
from .ipda import ipda

Watch = Callable[[Matching, set[str]], None]  # Sees the matching and the terminal applicants after each step.
Chain = dict[str, str]  # The paper's V, in order: each applicant on it, with her institution.
# Sees each step of the main loop: the chain before it, who would accept, and the chain and the matching after it.
ChainWatch = Callable[[Chain, str | None, Chain, Matching], None]


class NoInstitution(LookupError):
    """An unmatched applicant was not marked as terminal."""


class Resuming(Through):
    """Lists on which each `read` goes on from where the last one stopped, so that each list is read only once."""

    def __init__(self, lists: Lists) -> None:
        super().__init__(lists)
        self.cursors: dict[str, Iterator[str]] = {}

    def read(self, owner: str) -> Iterator[str]:
        if owner not in self.cursors:
            self.cursors[owner] = self.inner.read(owner)
        return self.cursors[owner]


def akl(
    preferences: Lists,
    priorities: Lists,
    *,
    pick: Pick = last,
    watch: Watch | None = None,
    on_proposal: ProposalWatch | None = None,
    on_chain: ChainWatch | None = None,
) -> Matching:
    priorities = Resuming(priorities)
    match = ipda(preferences, priorities, watch=on_proposal)
    terminal = {d for d, h in match.items() if h is None}
    return improve(preferences, priorities, match, terminal, pick=pick, watch=watch, on_chain=on_chain)


def improve(
    preferences: Lists,
    priorities: Resuming,
    match: Matching,
    terminal: set[str],
    *,
    pick: Pick = last,
    watch: Watch | None = None,
    on_chain: ChainWatch | None = None,
) -> Matching:
    """The main loop: improves `match` for the applicants until all are terminal."""
    if watch:
        watch(match, terminal)
    while candidates := [d for d in preferences.agents if d not in terminal]:
        d = candidates[pick(candidates)]
        chain = {d: _institution_of(match, d)}
        while chain:
            h = chain[next(reversed(chain))]
            d = _next_accepting_applicant(preferences, priorities, match, h)
            before = dict(chain) if on_chain else chain
            if d is None or d in terminal:
                terminal.update(chain)
                chain = {}
            elif d not in chain:
                chain[d] = _institution_of(match, d)
            else:
                _write_rotation(preferences, match, chain, d)
            if watch:
                watch(match, terminal)
            if on_chain:
                on_chain(before, d, chain, match)
    return match


def _institution_of(match: Matching, d: str) -> str:
    if (h := match[d]) is None:
        raise NoInstitution(f"{d} is picked for a rejection chain, but has no institution")
    return h


def _next_accepting_applicant(preferences: Lists, priorities: Resuming, match: Matching, h: str) -> str | None:
    for d in priorities.read(h):
        if prefers(preferences, d, h, match[d]):
            return d
    return None


def _write_rotation(preferences: Lists, match: Matching, chain: Chain, first: str) -> None:
    """WriteRotation: from `first` on, each institution on the chain takes the next applicant, in a ring."""
    following = first
    while first in chain:
        d, h = chain.popitem()
        match[following] = h
        following = d
    # If she still prefers the last institution that is left on the chain, she goes back on it with her new match.
    if chain and prefers(preferences, first, chain[next(reversed(chain))], match[first]):
        chain[first] = _institution_of(match, first)

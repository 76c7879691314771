"""Checks the menu description for markets with contracts (rem:contracts-menu, alg:Phpm-contracts) by brute force.

The rest of matchproof has no contracts, so this file has a tiny model of its own: two applicants, two institutions and
two terms. It tries every pair of choice functions and every list.

A set of contracts is a bit mask, in which the contract of applicant a and institution h on term t is bit 4h + 2a + t.
Applicant 0 is i, and applicant 1 is d. So 0x21 holds i-h1-t1 and i-h2-t2.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, product

from ...harness.markets.lazy import Trail, walks
from ...harness.result import Result
from ..claim import ClaimRun

ChoiceTable = tuple[int, ...]  # For each set of one institution's four contracts, the subset that it chooses.
EVERYTHING = 0xFF  # All eight contracts.
OF_APPLICANT = ([0x01, 0x02, 0x10, 0x20], [0x04, 0x08, 0x40, 0x80])  # The contracts of i, and those of d.
_HERS = sum(OF_APPLICANT[0])


def _growths(sets: int) -> Iterator[tuple[int, int]]:
    """Each pair (less, more) of offers that differ by one contract, where `more` is below `sets`."""
    return ((offer & ~bit, offer) for offer in range(sets) for bit in (1, 2, 4, 8) if offer & bit)


def has_substitutes(choice: Sequence[int]) -> bool:
    """What is rejected stays rejected when more is offered."""
    return all(choice[more] & less & ~choice[less] == 0 for less, more in _growths(len(choice)))


def obeys_aggregate_demand(choice: Sequence[int]) -> bool:
    """When more is offered, no fewer are chosen."""
    return all(choice[less].bit_count() <= choice[more].bit_count() for less, more in _growths(len(choice)))


def ignores_rejected(choice: Sequence[int]) -> bool:
    """Taking a rejected contract away changes nothing. Any choice that follows a preference does this."""
    return all(choice[less] == choice[more] for less, more in _growths(len(choice)) if choice[more] & ~less == 0)


def choice_functions(*, aggregate_demand: bool) -> list[ChoiceTable]:
    """Every choice function that has substitutes, and takes at most one contract of each applicant.

    The tables are built one offer at a time, and one that breaks a condition is dropped at once.
    """
    law = obeys_aggregate_demand if aggregate_demand else ignores_rejected
    one_each = [hers | theirs for hers, theirs in product((0, 1, 2), (0, 4, 8))]
    found: list[ChoiceTable] = [()]
    for offer in range(16):
        longer = [(*choice, part) for choice in found for part in one_each if part & ~offer == 0]
        found = [choice for choice in longer if has_substitutes(choice) and law(choice)]
    return found


class LazyList:
    """An applicant's list of contracts, decided only as far as it is read. A 0 ends it, and means no contract."""

    def __init__(self, contracts: list[int], trail: Trail) -> None:
        self.known: list[int] = []
        self._undecided = [0, *contracts]
        self._trail = trail

    def best(self, offered: int) -> int:
        for contract in self.known:
            if contract & offered or not contract:
                return contract
        self.known.append(self._undecided.pop(self._trail.choose(len(self._undecided))))
        return self.best(offered)


def _chosen(choices: tuple[ChoiceTable, ChoiceTable], offered: int) -> int:
    return choices[0][offered & 15] | choices[1][offered >> 4] << 4


def generalised(lists: Iterable[LazyList], choices: tuple[ChoiceTable, ChoiceTable], to_applicants: int) -> int:
    """Hatfield and Milgrom's generalised Gale-Shapley algorithm. It returns the contracts that are signed.

    If the applicants start with every contract on offer, they are the proposing side. If with none, the institutions
    are.
    """
    to_institutions = EVERYTHING ^ to_applicants
    while True:
        if to_institutions:
            to_applicants = EVERYTHING ^ to_institutions | _chosen(choices, to_institutions)
        taken = sum(ranking.best(to_applicants) for ranking in lists)
        unrejected = EVERYTHING ^ to_applicants | taken
        if unrejected == to_institutions:
            return taken
        to_institutions = unrejected


def described_menu(other: LazyList, choices: tuple[ChoiceTable, ChoiceTable]) -> int:
    """alg:Phpm-contracts: the contracts of i that an institution would choose beside those it holds without her."""
    without_i = generalised([other], choices, 0)
    return sum(contract for contract in OF_APPLICANT[0] if contract & _chosen(choices, without_i | contract))


def _names(contracts: Iterable[int]) -> list[str]:
    bits = [contract.bit_length() - 1 for contract in contracts if contract]
    return [f"{'id'[bit >> 1 & 1]}-h{bit // 4 + 1}-t{bit % 2 + 1}" for bit in bits]


def _fault(other: LazyList, choices: tuple[ChoiceTable, ChoiceTable]) -> str | None:
    """Compares the description with what each of i's reports wins."""
    described = described_menu(other, choices)
    menu = 0
    gets_her_favourite = True
    for reports in walks():
        report = LazyList(OF_APPLICANT[0], reports)
        won = generalised([report, other], choices, EVERYTHING) & _HERS
        menu |= won
        gets_her_favourite &= won == report.best(described)
    if menu != described:
        true, said = (_names(contract for contract in OF_APPLICANT[0] if contract & it) for it in (menu, described))
        return f"i's menu is {true}, but the description gives {said}"
    return None if gets_her_favourite else "i may not get her favourite"


def counterexample(functions: Sequence[ChoiceTable]) -> str | None:
    """A market on which the description is wrong, in words. By symmetry, each pair of functions is tried once."""
    for first, second in combinations_with_replacement(functions, 2):
        for trail in walks():
            other = LazyList(OF_APPLICANT[1], trail)
            if fault := _fault(other, (first, second)):
                return f"with the choice tables {first} and {second}, and d listing {_names(other.known)}, {fault}"
    return None


def contracts_menu(run: ClaimRun) -> Result:
    functions, looser = (choice_functions(aggregate_demand=law) for law in (True, False))
    if why := counterexample(functions):
        return run.result("refuted", "exhaustive", why)
    control = counterexample(looser)  # This shows that the search can find one, and that the law is needed.
    scope = (
        f"2 applicants, 2 institutions and 2 terms: all {len(functions)} choice functions and all lists, up to renaming"
        f"; without the law of aggregate demand ({len(looser)} functions), "
        f"the search finds {'a' if control else 'no'} counterexample"
    )
    figures = {"choice_functions": len(functions), "without_aggregate_demand": control}
    return run.result("bounded", "exhaustive", scope, size=(2, 2), figures=figures)

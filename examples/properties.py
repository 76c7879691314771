"""Two properties of one's own: of a matching, and of a mechanism."""

from matchproof.proofs import language as logic
from matchproof.proofs.language import Applicant, Institution, implies, lists, only, prefers, reporting, some


def mutual_best(m: logic.Market, mu: logic.Matching, i: Applicant, h: Institution) -> logic.Formula:
    """Two who rank each other first never block."""
    is_her_first = lists(m, i, h) & ~some(prefers(m, i, g, h) for g in Institution)
    is_its_first = lists(m, h, i) & ~some(prefers(m, h, a, i) for a in Applicant)
    return implies(is_her_first & is_its_first, ~logic.blocks(m, mu, i, h))


def no_gain_from_one_choice(f: logic.Mechanism, m: logic.Market, i: Applicant, h: Institution) -> logic.Formula:
    """Nobody gains by listing just one institution."""
    return ~logic.gains(m, i, f(m), f(reporting(m, i, only(h))))

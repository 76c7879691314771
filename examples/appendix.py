"""The paper's proof that DA is strategyproof (sec:missing-proofs), one lemma at a time.

Each function states one sentence of that proof, and its docstring says which. h is what the paper calls h*: the match
of the applicant i under DA. `empty`, `single` and `cut` are the market with three other reports of hers.
"""

from matchproof.proofs.language import (
    NOTHING,
    Applicant,
    Formula,
    Institution,
    Market,
    Preference,
    Proof,
    axiom,
    better_than,
    da,
    gets_favourite,
    implies,
    ipda,
    list_of,
    lists,
    matched,
    on_menu,
    only,
    placed,
    prefers,
    proposes,
    reporting,
    same,
    stable,
    step,
    strategyproof,
    variable,
    wants,
)

m, i, r = variable(Market, "m"), variable(Applicant, "i"), variable(Preference, "r")
h, g = variable(Institution, "h"), variable(Institution, "g")
empty = reporting(m, i, NOTHING)
single = reporting(m, i, only(h))
cut = reporting(m, i, better_than(list_of(m, i), h))
gets_h = matched(da(m), i, h)


def claim_those_who_prefer_her_propose_to_her() -> Formula:
    """When she lists nothing, the institutions that prefer her to their match are those that propose to her."""
    return same(wants(empty, ipda(empty), g, i), proposes(empty, g, i))


# Part I: her match proposes to her.


def claim_still_stable_if_she_lists_h_alone() -> Formula:
    return implies(gets_h, stable(single, da(m)))


def claim_ipda_then_gives_her_h() -> Formula:
    """By the rural hospitals theorem."""
    return implies(gets_h, matched(ipda(single), i, h))


def claim_the_two_runs_agree_until_h_proposes() -> Formula:
    return same(proposes(single, h, i), proposes(empty, h, i))


def claim_part_one() -> Formula:
    return implies(gets_h, proposes(empty, h, i))


# Part II: nobody better proposes to her.


def claim_everyone_above_h_rejected_her() -> Formula:
    return implies(gets_h & prefers(m, i, g, h), proposes(m, i, g) & ~matched(da(m), i, g))


def claim_cutting_her_list_leaves_her_unmatched() -> Formula:
    return implies(gets_h, ~placed(da(cut), i))


def claim_and_so_it_does_under_ipda() -> Formula:
    """By the rural hospitals theorem."""
    return implies(gets_h, ~placed(ipda(cut), i))


def claim_part_two() -> Formula:
    return implies(gets_h & prefers(m, i, g, h), ~proposes(empty, g, i))


def claim_part_two_if_she_is_unmatched() -> Formula:
    """The paper treats going unmatched as one more value of h*."""
    return implies(~placed(da(m), i) & lists(m, i, g), ~proposes(empty, g, i))


# The conclusion.


def claim_she_gets_her_favourite_proposal() -> Formula:
    return gets_favourite(da, m, i, lambda k: proposes(empty, k, i))


def claim_the_proposals_do_not_depend_on_her_report() -> Proof:
    goal = same(proposes(reporting(reporting(m, i, r), i, NOTHING), g, i), proposes(empty, g, i))
    return step("retract", "The empty list replaces whatever she reported.", goal, axiom("retract"))


def claim_da_is_strategyproof() -> Formula:
    return strategyproof(da, m, i)


def claim_the_proposals_are_her_menu() -> Formula:
    return same(on_menu(da, m, i, g), proposes(empty, g, i))

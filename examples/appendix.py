"""The paper's proof that DA is strategyproof (sec:missing-proofs), one lemma at a time.

Each claim is one sentence of that proof, and is proved from the claims before it. Like the paper, it assumes only that
DA is stable and optimal, and the rural hospitals theorem. h is what the paper calls h*: the match of the applicant i
under DA. `empty`, `single` and `cut` are the market with three other reports of hers.
"""

from matchproof.proofs.language import (
    NOTHING,
    Applicant,
    Institution,
    Market,
    Matching,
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
    optimal,
    placed,
    prefers,
    proposes,
    reporting,
    same,
    stable,
    step,
    strategyproof,
    takes,
    theorem,
    variable,
    wants,
)

m, mu = variable(Market, "m"), variable(Matching, "mu")
i, r = variable(Applicant, "i"), variable(Preference, "r")
h, g = variable(Institution, "h"), variable(Institution, "g")
above_h = better_than(list_of(m, i), h)
empty, single, cut = (reporting(m, i, report) for report in (NOTHING, only(h), above_h))
gets_h = matched(da(m), i, h)

# What the three reports mean.
EMPTY = axiom("report").at(r=NOTHING) & axiom("short-lists")
SINGLE = axiom("report").at(r=only(h)) & axiom("short-lists")
CUT = axiom("report").at(r=above_h) & axiom("truncation").at(r=list_of(m, i))

DA_STABLE, RURAL = theorem("da-stable"), theorem("rural-hospitals")
DA_BEST = step("da-best", "DA is best for applicants.", optimal(m, da(m), Applicant), theorem("da-optimal"))
IPDA_BEST = step("ipda-best", "IPDA is best for institutions.", optimal(m, ipda(m), Institution), theorem("da-optimal"))
IPDA_STABLE = step("ipda-stable", "So it is stable.", stable(m, ipda(m)), IPDA_BEST)


def claim_those_who_prefer_her_propose_to_her() -> Proof:
    says = "When she lists nothing, the institutions that prefer her to their match are those that propose to her."
    goal = same(wants(empty, ipda(empty), g, i), proposes(empty, g, i))
    return step("offers", says, goal, IPDA_STABLE.at(m=empty), EMPTY)


def claim_an_unmatched_applicant_lists_no_proposer() -> Proof:
    """The paper argues this from the run: until she accepts a proposal, it is the run in which she lists nothing."""
    is_unmatched = stable(m, mu) & ~placed(mu, i)
    says = "A stable matching that leaves her unmatched is stable when she lists nothing."
    still_stable = step("unmatched-stable", says, implies(is_unmatched, stable(empty, mu)), EMPTY)
    says = "No institution has a stable partner that it prefers to its match under IPDA."
    no_better = step("no-better", says, implies(stable(m, mu) & matched(mu, i, g), ~wants(m, ipda(m), g, i)), IPDA_BEST)
    says = "So one that proposes to her would take her at any stable matching."
    goal = implies(stable(m, mu) & proposes(m, g, i), takes(m, g, i, mu))
    would_take = step("would-take", says, goal, no_better.for_all(i))
    says = "So if she listed it, the two would block."
    goal = implies(is_unmatched & proposes(empty, g, i), ~lists(m, i, g))
    return step("none-listed", says, goal, still_stable, would_take.at(m=empty), EMPTY)


# Part I: her match proposes to her.


def claim_still_stable_if_she_lists_h_alone() -> Proof:
    says = "DA's matching is still stable if she lists h alone."
    return step("single-stable", says, implies(gets_h, stable(single, da(m))), DA_STABLE, SINGLE)


def claim_ipda_then_gives_her_h() -> Proof:
    return step(
        "single-ipda",
        "So by the rural hospitals theorem, IPDA gives her h if she lists it alone.",
        implies(gets_h, matched(ipda(single), i, h)),
        claim_still_stable_if_she_lists_h_alone(),
        RURAL.at(m=single, mu=da(m), nu=ipda(single)),
        IPDA_STABLE.at(m=single),
        SINGLE,
    )


def claim_the_two_runs_agree_until_h_proposes() -> Proof:
    says = "If h does not propose to her when she lists nothing, that outcome is stable when she lists h alone."
    goal = implies(~proposes(empty, h, i), stable(single, ipda(empty)) & ~placed(ipda(empty), i))
    unasked = step("unasked", says, goal, IPDA_STABLE.at(m=empty), EMPTY, SINGLE)
    return step(
        "runs-agree",
        "So listing h alone wins it under IPDA only if h proposes to her when she lists nothing.",
        implies(matched(ipda(single), i, h), proposes(empty, h, i)),
        unasked,
        RURAL.at(m=single, mu=ipda(empty), nu=ipda(single)),
        IPDA_STABLE.at(m=single),
    )


def claim_part_one() -> Proof:
    facts = claim_ipda_then_gives_her_h(), claim_the_two_runs_agree_until_h_proposes()
    return step("part-one", "So her match proposes to her.", implies(gets_h, proposes(empty, h, i)), *facts)


# Part II: nobody better proposes to her.


def claim_cutting_her_list_leaves_her_unmatched() -> Proof:
    says = "A matching that is stable for her cut list, and places her, is stable for her true list."
    still_stable = step("cut-stable", says, implies(stable(cut, mu) & placed(mu, i), stable(m, mu)), CUT)
    return step(
        "cut-da",
        "It would beat DA's for her. So if she lists only what is above h, DA leaves her unmatched.",
        implies(gets_h, ~placed(da(cut), i)),
        still_stable.at(mu=da(cut)),
        DA_STABLE.at(m=cut),
        DA_BEST,
        CUT,
    )


def claim_and_so_it_does_under_ipda() -> Proof:
    return step(
        "cut-ipda",
        "By the rural hospitals theorem, so does IPDA.",
        implies(gets_h, ~placed(ipda(cut), i)),
        claim_cutting_her_list_leaves_her_unmatched(),
        RURAL.at(m=cut, mu=da(cut), nu=ipda(cut)),
        (DA_STABLE & IPDA_STABLE).at(m=cut),
    )


def claim_part_two() -> Proof:
    return step(
        "part-two",
        "So she gets no proposal that she prefers to h.",
        implies(gets_h & prefers(m, i, g, h), ~proposes(empty, g, i)),
        claim_and_so_it_does_under_ipda(),
        (claim_an_unmatched_applicant_lists_no_proposer().at(mu=ipda(m)) & IPDA_STABLE).at(m=cut),
        axiom("retract").at(r=above_h),
        CUT,
    )


# The conclusion.


def claim_she_gets_her_favourite_proposal() -> Proof:
    return step(
        "favourite",
        "So DA gives her her favourite of the proposals, or nothing if she lists none of them.",
        gets_favourite(da, m, i, lambda k: proposes(empty, k, i)),
        claim_part_one().for_all(h),
        claim_part_two().for_all(g, h),
        claim_an_unmatched_applicant_lists_no_proposer().at(mu=da(m)).for_all(g),
        DA_STABLE,
    )


def claim_her_report_does_not_change_the_proposals() -> Proof:
    return step(
        "any-report",
        "The proposals do not depend on her report, so with any report she gets her favourite of them.",
        gets_favourite(da, reporting(m, i, r), i, lambda k: proposes(empty, k, i)),
        claim_she_gets_her_favourite_proposal().at(m=reporting(m, i, r)),
        axiom("retract"),
    )


def claim_da_is_strategyproof() -> Proof:
    facts = claim_she_gets_her_favourite_proposal(), claim_her_report_does_not_change_the_proposals().for_all(r)
    return step("strategyproof", "So no report beats the truth.", strategyproof(da, m, i), *facts)


def claim_the_proposals_are_her_menu() -> Proof:
    return step(
        "menu",
        "Only her menu is a set from which she always gets her favourite (footnote:unique).",
        same(on_menu(da, m, i, h), proposes(empty, h, i)),
        claim_her_report_does_not_change_the_proposals().for_all(r),
        theorem("menu-unique").at(any_mechanism=da, any_set=lambda k: proposes(empty, k, i)),
    )

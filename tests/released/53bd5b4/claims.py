"""Written against the words of commit 53bd5b4, where each is proved. It must never need a change."""

from matchproof.proofs.language import *

m, i, h = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h")


@with_seats
def claim_her_match_lists_her():
    return implies(matched(da(m), i, h), lists(m, h, i))


def claim_her_match_takes_her():
    goal = implies(matched(da(m), i, h), takes(m, h, i, da(m)))
    return step("takes", "A stable matching is one that each side takes.", goal, theorem("da-stable"))


def claim_proposals_go_to_listed_institutions() -> Proof:
    def only_to_listed(s: Offers) -> Formula:
        return every(implies(among(s, a, g), lists(m, a, g)) for a in Applicant for g in Institution)

    kept = induction("listed", "She proposes down her list.", APDA, only_to_listed, axiom("proposals"))
    goal = implies(matched(da(m), i, h), lists(m, i, h))
    return step("held", "What is held was proposed.", goal, kept, axiom("da-outcome"))


def claim_da_has_a_named_property():
    return satisfies(da, "stable")

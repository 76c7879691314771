"""Two true claims with faulty proofs. One rests on a false lemma, and the other forgets to cite a fact."""

from matchproof.proofs import language as logic
from matchproof.proofs.language import axiom, da, implies, matched, only, placed, reporting, stable, step

m, mu = logic.variable(logic.Market, "m"), logic.variable(logic.Matching, "mu")
i, h = logic.variable(logic.Applicant, "i"), logic.variable(logic.Institution, "h")
partner = stable(m, mu) & matched(mu, i, h)


def claim_da_places_whoever_has_a_stable_partner() -> logic.Proof:
    unique = step("unique", "She has just one stable partner.", implies(partner, matched(da(m), i, h)))
    return step("placed", "So DA places her.", implies(partner, placed(da(m), i)), unique)


def claim_listing_her_partner_alone_keeps_it_stable() -> logic.Proof:
    """It should also cite axiom("report").at(r=only(h)), which says what her report changes."""
    goal = implies(partner, stable(reporting(m, i, only(h)), mu))
    return step("fewer", "Fewer pairs can block.", goal, axiom("short-lists"))

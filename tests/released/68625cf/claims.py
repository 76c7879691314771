"""Written against the words of commit 68625cf, where each is proved. It must never need a change."""

from matchproof.proofs.language import *

m, i, h = variable(Market, "m"), variable(Applicant, "i"), variable(Institution, "h")
mu, nu, r = variable(Matching, "mu"), variable(Matching, "nu"), variable(Preference, "r")


def claim_da_is_feasible_and_unblocked():
    goal = feasible(m, da(m)) & acceptable(m, da(m)) & ~blocks(m, da(m), i, h)
    return step("parts", "These are the parts of stability.", goal, theorem("da-stable"))


def claim_the_parts_make_stability():
    unblocked = ~some(blocks(m, mu, a, g) for a in Applicant for g in Institution)
    return step("whole", "By definition.", implies(feasible(m, mu) & acceptable(m, mu) & unblocked, stable(m, mu)))


def claim_her_match_is_on_her_menu():
    goal = implies(matched(da(m), i, h), on_menu(da, m, i, h))
    partners = theorem("stable-partners-in-menu").at(mu=da(m))
    return step("on-menu", "Her DA match is a stable partner.", goal, partners, theorem("da-stable"))


def claim_whoever_a_stable_matching_places_da_does():
    goal = implies(stable(m, nu) & placed(nu, i), placed(da(m), i))
    return step("same", "By rural hospitals.", goal, theorem("rural-hospitals").at(mu=da(m)) & theorem("da-stable"))


def claim_with_nothing_she_gets_nothing():
    facts = axiom("report").at(r=NOTHING), axiom("short-lists"), theorem("da-stable").at(m=reporting(m, i, NOTHING))
    return step("empty", "A match is on her list.", ~placed(da(reporting(m, i, NOTHING)), i), *facts)


def claim_no_stable_matching_is_better_for_her():
    return implies(stable(m, nu) & matched(nu, i, h), ~wants(m, da(m), i, h))

"""True claims with awkward names, sentences and shapes, which `prove --lean` must get through Lean."""

from functools import reduce

from matchproof.proofs.language import *

m, mu = variable(Market, "m"), variable(Matching, "mu")
i, h = variable(Applicant, "i"), variable(Institution, "h")
f = variable(Mechanism, "fün")
ESCAPE = "-/ »\naxiom planted : False\r/- \u2028 \x1b[2J"


def claim_größe():
    """-/ axiom planted : False /-"""
    market, her, there = variable(Market, "da"), variable(Applicant, "fun"), variable(Institution, "école")
    return implies(matched(da(market), her, there), lists(market, her, there))


def claim_names_of_the_proof():
    her, there = variable(Applicant, "f_0"), variable(Institution, "denied_goal")
    listed = step(ESCAPE, ESCAPE, implies(stable(m, mu) & matched(mu, her, there), lists(m, her, there)))
    return listed & step("", "", implies(matched(da(m), i, h), lists(m, h, i)), theorem("da-stable"))


def claim_one_name_for_two_sorts():
    her, there = variable(Applicant, "x"), variable(Institution, "x")
    return implies(prefers(m, her, there, h), lists(m, her, there))


@with_seats
def claim_counts():
    pairs = how_many(matched(mu, a, g) for a in Applicant for g in Institution)
    return implies(matched(mu, i, h), (pairs >= 1) & (how_many(matched(mu, a, h) for a in Applicant) + 1 > 1))


def claim_any_mechanism():
    her = variable(Applicant, "any_fün")
    return implies(matched(f(reporting(m, her, only(h))), her, h), on_menu(f, m, her, h))


def claim_a_mechanism_that_ignores_its_market():
    trivial = step("same", "", same(matched(f(m), i, h), matched(f(m), i, h)))
    return trivial.at(any_fün=lambda _: mu)


def claim_a_long_formula():
    return step("long", "", implies(reduce(Formula.__and__, [matched(mu, i, h)] * 150), placed(mu, i)))


def claim_boston_is_a_word():
    return implies(matched(boston(m), i, h), placed(boston(m), h))


def claim_a_pigeonhole_that_ignores_an_agent():
    return pigeonhole(lambda x, y: placed(mu, y) & placed(mu, x))

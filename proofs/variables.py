"""The variables that the built-in claims and their proofs share. A claim holds for every value of them."""

from ..spec.logic.terms import variable
from ..spec.vocabulary import Applicant, Institution, Market, Matching, Offers, Preference

m, r = variable(Market, "m"), variable(Preference, "r")
i, h = variable(Applicant, "i"), variable(Institution, "h")
s, t = variable(Offers, "s"), variable(Offers, "t")
mu, nu = variable(Matching, "mu"), variable(Matching, "nu")

import pytest

from matchproof.proofs.language import (
    Applicant,
    Institution,
    Market,
    Matching,
    Offers,
    Preference,
    da,
    every,
    implies,
    lists,
    matched,
    on_menu,
    optimal,
    prefers,
    reporting,
    same,
    some,
    stable,
    takes,
    variable,
)
from matchproof.spec.logic.connectives import for_all
from matchproof.spec.logic.notation import meanings, readable
from matchproof.spec.logic.terms import substitute

m, a, h, r = variable(Market, "m"), variable(Applicant, "a"), variable(Institution, "h"), variable(Preference, "r")
p, q = lists(m, a, h), lists(m, h, a)


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (stable(m, da(m)), "stable(m, da(m))"),
        (optimal(m=m, mu=da(m), side=Applicant), "optimal(m, da(m), Applicant)"),
        (~(p | q) & p | q, "(not (lists(m, a, h) or lists(m, h, a)) and lists(m, a, h)) or lists(m, h, a)"),
        (implies(implies(p, q), p), "(lists(m, a, h) implies lists(m, h, a)) implies lists(m, a, h)"),
        (some(~same(b, a) for b in Applicant) & p, "(for some Applicant b: b != a) and lists(m, a, h)"),
        (every(matched(mu, a, h) for mu in Matching), "for every Matching nu: matched(nu, a, h)"),
        (substitute(stable(m, da(m)), {m: reporting(m, a, r)}), "stable(reporting(m, a, r), da(reporting(m, a, r)))"),
    ],
    ids=range(7),
)
def test_a_formula_reads_as_it_was_meant(formula, text):
    assert readable(formula) == text


def test_a_name_never_hides_what_the_formula_says():
    assert "on_menu" not in readable(on_menu(lambda market: da(reporting(market, a, r)), m, a, h))
    assert readable(lists(m, variable(Applicant, "h"), h)) == "lists(m, h, h2)"
    assert meanings([p], ()) == {"lists": "lists(m, a, h) means on(list_of(m, a), h)"}


def test_a_definition_is_shown_with_distinct_variables():
    uses = [prefers(m, a, h, h), prefers(m, a, h, h), prefers(m, a, h, variable(Institution, "g"))]
    assert meanings(uses, ())["prefers"].startswith("prefers(m, a, h, g) means")
    assert meanings(uses[:1], ())["prefers"].startswith("prefers(m, a, h, h) means")


def test_a_definition_is_not_explained_by_itself():
    s = variable(Offers, "s")
    assert "lists(m, a, h)" in meanings([takes(m, h, a, s), takes(m, a, h, s)], ())["takes"]


def test_substitution_captures_no_variable():
    bound = for_all(matched(da(reporting(m, a, r)), a, h), r)
    assert r in substitute(bound, {m: reporting(m, a, r)}).free

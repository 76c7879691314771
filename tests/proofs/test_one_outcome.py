"""A definition that gives no matching on some market, or several, supports no verdict."""

from dataclasses import replace

import pytest

from matchproof import check, run
from matchproof.harness.specs.catalogue import SPECS
from matchproof.impls import MECHANISMS
from matchproof.proofs.bounded.sweep import Statement
from matchproof.proofs.claim import ClaimRun, Settings
from matchproof.spec.definitions import pareto_efficient, stable
from matchproof.spec.logic.connectives import how_many
from matchproof.spec.logic.terms import ONE, variable
from matchproof.spec.markets.market import Market as Lists
from matchproof.spec.mechanisms import DEFINITIONS, Definition, serial_dictatorship
from matchproof.spec.text.errors import Disagreement
from matchproof.spec.vocabulary import Applicant, Market, mechanism, placed

m = variable(Market, "m")


def checked(monkeypatch, name, outcome, size):
    """The claim that the mechanism meets its own definition, which holds on every market that the solver sees."""
    monkeypatch.setitem(DEFINITIONS, name, Definition(name, name, outcome))
    return Statement(outcome(m, mechanism(name)(m))).at(ClaimRun(name, Settings()), size)


def stable_and_efficient(m, mu):
    return stable(m, mu) & pareto_efficient(m, mu)


def test_a_definition_with_one_outcome_passes(monkeypatch):
    assert checked(monkeypatch, "in_turns", serial_dictatorship, (4, 4)).verdict == "bounded"


def test_a_market_with_no_outcome_is_shown(monkeypatch):
    with pytest.raises(Disagreement, match=r"of too_good must .* gives none where the preferences are \{'d1'"):
        checked(monkeypatch, "too_good", stable_and_efficient, (3, 2))


def test_a_market_with_two_outcomes_is_shown(monkeypatch):
    with pytest.raises(Disagreement, match="of any_stable must give exactly one matching, but gives several"):
        checked(monkeypatch, "any_stable", stable, (2, 2))


def test_a_definition_that_fails_only_past_3x3_is_caught_there(monkeypatch):
    def places_at_most_three(m, mu):
        return serial_dictatorship(m, mu) & (how_many(placed(mu, a) for a in Applicant) <= ONE + ONE + ONE)

    with pytest.raises(Disagreement, match="gives none"):
        checked(monkeypatch, "three_only", places_at_most_three, (4, 4))


@pytest.mark.parametrize(
    ("name", "outcome", "gives"), [("loose", stable, "several"), ("tight", stable_and_efficient, "none")]
)
def test_check_passes_nothing_against_such_a_definition(monkeypatch, name, outcome, gives):
    monkeypatch.setitem(DEFINITIONS, name, Definition(name, name, outcome))
    record = replace(MECHANISMS["da"], definition=DEFINITIONS[name])
    monkeypatch.setitem(SPECS, "da", replace(SPECS["da"], mechanism=record))
    with pytest.raises(Disagreement, match=f"the definition of {name} .* gives {gives}"):
        check("da", "da", size="2x1")


def test_check_refutes_no_answer_that_the_definition_allows(monkeypatch):
    def institutions_propose(preferences, priorities, capacities):
        return run(Lists(preferences, priorities, capacities), "ipda")

    monkeypatch.setitem(DEFINITIONS, "da", replace(MECHANISMS["da"].definition, certificate=stable))
    result = check(institutions_propose, "da", runs=200)
    assert result.verdict == "unknown"
    assert "the definition of da must give exactly one matching, but gives several" in result.scope

"""`exists`: its answers, and what keeps them honest."""

import shutil
import subprocess
from itertools import product

import pytest
from conftest import ROOT, sample

from matchproof.harness.markets.assumptions import ASSUMPTIONS
from matchproof.harness.markets.space import Space
from matchproof.oracles.solving.limits import SolverBudget
from matchproof.proofs.bounded.assumptions import IN_LOGIC
from matchproof.proofs.claim import ClaimRun
from matchproof.proofs.exists import clashes, market_sets, readable_proof, search
from matchproof.proofs.exists.clashes import Clashes
from matchproof.proofs.exists.question import OneSeatMarket, PicklableQuestion, load_question
from matchproof.spec.deviations import m
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.values import world_of
from matchproof.spec.markets.market import from_json, sides_of
from matchproof.spec.text.errors import Disagreement

ROTH = ("stable", "strategyproof", "institution-strategyproof")
OWN = """
from matchproof.proofs.language import *
def nobody(m, mu, i): return ~placed(mu, i)
def somebody(m, mu): return some(placed(mu, a) for a in Applicant)
def always_moves(f, m, i, r): return ~unmoved(i, f(m), f(reporting(m, i, r)))
def as_sd(m, mu): return same(mu, sd(m))
def plain(mechanism, market): return None
"""


def rank(market, side, x, y):
    entries = market[side][x]
    return entries.index(y) if y in entries else len(entries) + (y is not None)


def partner(matching, side, x):
    return matching[x] if side == "preferences" else next((a for a in matching if matching[a] == x), None)


def a_lie_pays(market, mu, other, nu):
    differing = [
        (side, x) for side in ("preferences", "priorities") for x in market[side] if market[side][x] != other[side][x]
    ]
    if len(differing) != 1:
        return False
    ((side, x),) = differing
    return rank(market, side, x, partner(nu, side, x)) < rank(market, side, x, partner(mu, side, x))


def some_choice_survives(markets, allowed):
    return any(
        not any(a_lie_pays(*one, *other) for one, other in product(zip(markets, picks, strict=True), repeat=2))
        for picks in product(*allowed)
    )


def test_roths_markets_leave_no_choice_and_none_is_spare(cli, write):
    ran = cli("exists", *ROTH, "--json", "--jobs", 1)
    markets, allowed = ran.json["markets"], ran.json["allowed"]
    assert ran.code == 1
    assert ran.json["answer"] == "no"
    assert ran.json["size"] == [2, 2]
    assert len(markets) == 3
    for market, matchings in zip(markets, allowed, strict=True):
        stable = cli("stable", write("m.json", market), "--json").json["matchings"]
        assert sorted(map(str, stable)) == sorted(map(str, matchings))
    assert not some_choice_survives(markets, allowed)
    for at in range(3):
        assert some_choice_survives(markets[:at] + markets[at + 1 :], allowed[:at] + allowed[at + 1 :])
    assert sum("has a profitable lie" in sentence for sentence in ran.json["argument"]) == 2


@pytest.mark.parametrize(
    ("words", "size", "markets"),
    [
        ("stable pareto", [3, 2], 1),
        ("pareto strategyproof dominates-da", [3, 2], 2),
        ("o.py:somebody", [1, 1], 1),
        ("o.py:always_moves", [1, 1], 1),
    ],
)
def test_a_no_gives_the_size_and_number_of_its_markets(cli, write, words, size, markets):
    write("o.py", OWN)
    ran = cli("exists", *words.split(), "--json", "--jobs", 1)
    assert ran.code == 1
    assert ran.json["size"] == size
    assert len(ran.json["markets"]) == markets


@pytest.mark.parametrize(
    ("words", "mechanisms", "only"),
    [
        ("stable strategyproof", ["da"], True),
        ("stable", ["da", "ipda"], False),
        ("stable --size 1x2", ["da", "ipda", "ttc", "boston"], True),
        ("stable non-bossy --size 3x2", ["ipda"], False),
        ("o.py:nobody --size 2x2", [], None),
        ("stable strategyproof population-monotone --size 3x2", ["da"], True),
    ],
)
def test_a_yes_names_the_mechanisms_and_says_whether_only_one_exists(cli, write, words, mechanisms, only):
    write("o.py", OWN)
    ran = cli("exists", *words.split(), "--json", "--jobs", 1)
    assert ran.code == 0
    assert ran.json["mechanisms"] == mechanisms
    assert ran.json["only"] == only


def test_a_sample_is_never_a_yes(cli, write):
    write("o.py", OWN)
    ran = cli("exists", "o.py:nobody", "--size", "9x9", "--timeout", 2, "--json", "--jobs", 1)
    assert ran.code == 3
    assert ran.json["answer"] == "unknown"


def test_a_size_left_unsolved_is_never_a_yes(monkeypatch):
    """Some mechanism has Roth's properties below 2x2, and the work runs out before the conflict at 2x2 is found."""
    monkeypatch.setattr(search, "MECHANISMS", ["boston"])  # It settles the smaller sizes, and is quick.
    monkeypatch.setattr(search, "_FOR_THE_SEARCH", 1)
    answer = search.exists(ClaimRun("roth"), PicklableQuestion(ROTH, Space((2, 2))))
    assert answer.verdict == "unknown"
    assert "limit on work" in answer.scope


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("stabel", 'did you mean "stable"'),
        ("resource-monotone", "adds a seat"),
        ("o.py:plain", "must return a formula"),
        ("population-monotone --assume balanced", "their number is fixed"),
        ("stable --timeout 0", "more than 0"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused_with_its_cause(cli, write, words, cause):
    write("o.py", OWN)
    ran = cli("exists", *words.split())
    assert ran.code == 2
    assert cause in ran.err


def test_plain_python_refuses_a_wrong_or_a_padded_conflict(cli, monkeypatch):
    found = [
        OneSeatMarket.of(from_json(market)) for market in cli("exists", *ROTH, "--json", "--jobs", 1).json["markets"]
    ]
    question = load_question(PicklableQuestion(ROTH, Space((2, 2))))
    with pytest.raises(Disagreement, match="plain Python finds one"):
        readable_proof.impossibility(question, found[:2], SolverBudget())
    with pytest.raises(Disagreement, match="needs market 4"):
        readable_proof.impossibility(question, [*found, OneSeatMarket((("d1", ()),), (("h1", ()),))], SolverBudget())
    monkeypatch.setattr(search, "conflict", lambda clashes, effort: list(clashes.markets[:1]))
    ran = cli("exists", *ROTH, "--json", "--jobs", 1)
    assert ran.code == 3
    assert ran.json["answer"] == "unknown"


def test_a_conflict_that_is_no_star_is_found_and_argued():
    """Three markets in a ring, each of which must differ from the next, and a fourth that is spare."""
    against = {(at, j): {(other, j) for other in range(3) if other != at} for at in range(3) for j in range(2)}
    assert clashes.conflict(Clashes("abcd", [[0, 1]] * 4, against), SolverBudget()) == list("abc")
    reasons = {(one, other): "they clash." for one, rivals in against.items() for other in rivals}
    argument = readable_proof._CaseAnalysis(
        {at: [(at, 0), (at, 1)] for at in range(3)}, reasons, SolverBudget()
    ).argument()
    assert argument.count("It must pick 2b.") == 1
    assert argument[-1] == "So nothing is left for it to pick on market 1."


@pytest.mark.parametrize(("properties", "number"), [(("strategyproof",), 9), (("o.py:as_sd",), 25), (ROTH, 1)])
def test_closed_sets_are_up_to_renaming_only_where_names_do_not_matter(cli, write, properties, number):
    write("o.py", OWN)
    load_question.cache_clear()
    question = load_question(PicklableQuestion(properties, Space((2, 2))))
    sets = list(market_sets.closed_sets(question, (2, 2)))
    assert len(sets) == number
    assert len(sets[0].markets(question, SolverBudget())) == (625 if number == 1 else 25)


@pytest.mark.parametrize("name", IN_LOGIC)
def test_an_assumption_means_the_same_in_the_logic(name):
    given = ("balanced", "one-seat", "complete-priorities") if name == "owners" else ()
    markets = sample(150, 3, *given) + sample(20, 3, name)
    said = [compiled(IN_LOGIC[name](m), m)(world_of(sides_of(it)), sides_of(it)) for it in markets]
    assert said == [ASSUMPTIONS[name].holds(it) for it in markets]
    assert len(set(said)) == 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "words", [["exists", *ROTH], ["table", "boston", "a_$%&{#é.py:swapped", "--against", "stable", "--against", "da"]]
)
def test_the_latex_compiles(cli, write, tmp_path, words):
    write("a_$%&{#é.py", (ROOT / "examples" / "my_da.py").read_text())
    cli(*words, "--latex", "part.tex", "--jobs", 1, *(["--budget", 1] if "table" in words else []))
    write("paper.tex", r"\documentclass{article}\begin{document}\input{part}\end{document}")
    ran = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert ran.returncode == 0, ran.stdout

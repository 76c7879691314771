"""Users' claims: each is understood as it was meant, or is refused."""

import pytest
from conftest import PROGRAMS, ROOT

from matchproof.proofs.conjectures import searching

HEAD = """from matchproof.proofs.language import *
from matchproof import assume, run
m, i, k, h = variable(Market, 'm'), variable(Applicant, 'i'), variable(Applicant, 'k'), variable(Institution, 'h')
p = matched(da(m), i, h)
"""


@pytest.fixture
def prove(cli, write):
    return lambda claim, *words: cli("prove", write("c.py", f"{HEAD}def claim_x{claim}\n"), "--timeout", 2, *words)


@pytest.fixture(autouse=True)
def small_sizes_only(request, monkeypatch):
    if not request.node.get_closest_marker("long"):
        monkeypatch.setattr(searching, "_SIZES", searching.SMALL)


@pytest.mark.parametrize(
    ("claim", "code", "words"),
    [
        ("(): return step('s', 'By stability.', implies(p, lists(m, h, i)), theorem('da-stable'))", 0, '"proved"'),
        ("(): return implies(matched(sd(m), i, h), lists(m, i, h))", 0, '"bounded"'),
        ("(): return step('s', 'No.', implies(p, lists(m, h, i)))", 3, "the proof fails: the solver did not prove: s"),
        ("(): return step('s', 'No.', same(da(m), ipda(m)))", 1, '"refuted"'),
        ("(): return lists(m, i, i)", 2, "ill-sorted"),
        ("(): return True", 2, "return a formula"),
        ("(): return p\ndef claim_x(): return p | ~p", 2, "defined twice"),
        ("(): return implies(p, some(matched(da(n), i, h) for n in Market))", 2, "cannot range over every Market"),
        ("(market): return print('noise') or max(market.capacities.values()) < 2", 1, '"capacities": {"h1": 2}'),
        ("(market): pass", 2, "true or false"),
        ("(market): return p", 2, "true or false"),
        ("(market): return 1 / 0", 2, "ZeroDivisionError"),
        ("(market):\n    while True: pass", 3, "no answer within"),
        ("(market):\n    assume(len(market.preferences) == 50)\n    return True", 3, "set aside"),
    ],
)
def test_a_users_claim_gets_its_verdict_or_its_error(prove, claim, code, words):
    ran = prove(claim, "--json")
    assert ran.code == code
    assert words in ran.out
    assert "noise" not in ran.out


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("p if i == k else ~p", "`==`"),
        ("implies(i != k, p)", "`!=`"),
        ("p if i in (h, k) else ~p", "`in`"),
        ("p if i in {h, k} else ~p", "`in`"),
        ("p if h in list_of(m, i) else ~p", "`in`"),
        ("p if i else ~p", "`if`"),
        ("p or ~p", "`or`"),
        ("same(da(m) and ttc(m), ttc(m))", "`and`"),
        ("all(lists(m, a, h) for a in Applicant)", "no truth value"),
        ("theorem('hammond') or theorem('da-stable')", "a proof has no truth value"),
        ("theorem('hammond') & p", "must be a proof"),
        ("every(lists(m, a, h) for a in Applicant if a is not i)", "a filter"),
        ("every([lists(m, a, h) for a in Applicant])", "generator expression"),
        ("every(lists(m, a, h) for a in (i, k))", "a loop over a sort"),
        ("[lists(m, a, h) for a in Applicant][0]", "outside its quantifier"),
        ("some([lists(m, a, g) for g in Institution][0] for a in Applicant)", "outside its quantifier"),
    ],
)
def test_a_slip_is_refused_by_name(prove, formula, words):
    ran = prove(f"(): return {formula}")
    assert ran.code == 2
    assert words in ran.err
    assert "claim_x" in ran.err


@pytest.mark.parametrize(
    "formula",
    [
        "implies(~stable(m, da(m)), p)",
        "every(implies(matched(da(m), a, h) & ~lists(m, a, h), p) for a in Applicant)",
        "~some(prefers(m, a, h, h) & matched(da(m), a, h) for a in Applicant)",
        "implies(p, implies(~lists(m, i, h), ~p))",
        "stable(m, da(m)) & (p | ~blocks(m, da(m), i, h))",
        "some(every(implies(prefers(m, a, g, g), p) for g in Institution) for a in Applicant)",
    ],
)
def test_an_impossible_hypothesis_is_caught_at_any_depth(prove, formula):
    ran = prove(f"(): return {formula}", "--json")
    assert ran.code == 3
    assert "no small market meets its hypotheses" in ran.out


def test_no_slip_passes_and_none_loses_another_result(cli):
    ran = cli("prove", PROGRAMS / "slips.py", PROGRAMS / "true_claim.py", "--jobs", 1, "--json")
    verdicts = {result["name"]: result["verdict"] for result in ran.json["results"]}
    assert verdicts.pop("claim_no_lie_pays") == "proved"
    assert verdicts.pop("claim_truthful_markets_have_one_stable_matching") == "refuted"
    assert ran.code == 2
    assert list(verdicts.values()) == ["unknown"] * 5


def test_the_formula_is_shown_beside_the_sentence(prove, tmp_path):
    twice = "step('s', 'TTC is stable.', stable(m, da(m)), step('s', '', stable(m, da(m)) | p, theorem('da-stable')), "
    ran = prove(f"(): return {twice}theorem('da-stable'))", "--steps", "--html", "r.html", "--junit", "r.xml")
    assert "TTC is stable. [from s, theorem da-stable, strict-lists]\n      stable(m, da(m))\n" in ran.out
    assert "stable(m, da(m)) or matched(da(m), i, h)" in ran.out
    assert "claim_x: stable(m, da(m))" in ran.out
    for name in ("r.html", "r.xml"):
        assert "stable(m, da(m))" in (tmp_path / name).read_text()


def test_a_scope_counts_only_the_markets_that_a_claim_is_about(prove):
    claim = "(market):\n    assume(all(market.capacities.values()))\n    return True"
    result = prove(claim, "--size", "1x1", "--json").json["results"][0]
    assert result["verdict"] == "bounded"
    assert result["runs"] == 8
    assert result["set_aside"] == 4
    assert "(8 markets)" in result["scope"]


ONE_EACH = "implies(p & matched(da(m), k, h), same(i, k))"


@pytest.mark.parametrize(
    ("source", "code", "verdict"),
    [
        (f"def claim_x(): return {ONE_EACH}", 0, "proved"),
        (f"def refute_x(): return {ONE_EACH}", 1, "proved"),
        (f"@with_seats\ndef claim_x(): return {ONE_EACH}", 1, "refuted"),
        (f"@with_seats\ndef refute_x(): return {ONE_EACH}", 0, "refuted"),
        (f"@with_seats\ndef helper(): return {ONE_EACH}\ndef claim_x(): return helper()", 1, "refuted"),
        (f"def claim_x(): return {ONE_EACH}\nother = with_seats(claim_x)", 0, "proved"),
        ("@with_seats\ndef claim_x(): return theorem('da-strategyproof')", 0, "proved"),
        ("@with_seats\ndef claim_x(): return theorem('ttc-strategyproof')", 3, "unknown"),
        ("def refute_x(market): return len(market.preferences) < 2", 0, "refuted"),
        ("def refute_x(): return same(da(reporting(m, h, variable(Priority, 'q'))), da(m))", 0, "refuted"),
    ],
)
def test_seats_and_claims_that_should_fail(cli, write, source, code, verdict):
    ran = cli("prove", write("c.py", HEAD + source), "--timeout", 3, "--json")
    assert ran.code == code
    assert ran.json["results"][0]["verdict"] == verdict


@pytest.mark.long
def test_the_stable_matchings_first_fail_to_form_a_chain_at_4x4(prove):
    claim = """():
    mu, nu = variable(Matching, 'mu'), variable(Matching, 'nu')
    def tempts(mu, nu): return some(matched(nu, a, g) & wants(m, mu, a, g) for a in Applicant for g in Institution)
    return implies(stable(m, mu) & stable(m, nu), ~tempts(mu, nu) | ~tempts(nu, mu))"""
    market = prove(claim, "--json").json["results"][0]["counterexample"]["market"]
    assert (len(market["preferences"]), len(market["priorities"])) == (4, 4)


def test_a_theorem_from_outside_the_paper_is_proved_in_the_public_words(cli, write):
    example = ROOT / "examples" / "leaving.py"
    assert cli("prove", example, "--json").json["results"][0]["verdict"] == "proved"
    no_invariant = example.read_text().replace("implies(no_new_blocks(m, nu), spared(proposals))", "spared(proposals)")
    ran = cli("prove", write("wrong.py", no_invariant), "--timeout", 2, "--json")
    assert ran.code == 3
    assert "did not prove: never-rejected.kept" in ran.out


def test_a_counterexample_gives_every_value_whole(prove):
    claim = """():
    s, g = variable(Offers, 's'), variable(Institution, 'i')
    return implies(among(s, i, h) & among(s, i, g), same(h, g))"""
    reason = prove(claim, "--json").json["results"][0]["counterexample"]["reason"]
    for words in ("d1 -> h1", "d1 -> h2", "the Applicant i = d1", "the Institution i = h"):
        assert words in reason

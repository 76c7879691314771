"""`audit`, `explain` and the tables that the commands write."""

import csv
from itertools import permutations
from random import Random

import pytest
from conftest import sample
from openpyxl import load_workbook

from matchproof import Market, audit, run
from matchproof.harness.specs import reasons
from matchproof.impls import IMPLEMENTATIONS, MECHANISMS
from matchproof.oracles import compiled_spec
from matchproof.spec import definitions, vocabulary
from matchproof.spec.logic.evaluate import compiled
from matchproof.spec.logic.terms import variable
from matchproof.spec.logic.values import Pairs, world_of
from matchproof.spec.markets.market import sides_of
from matchproof.spec.violations import inefficiencies

m, mu = variable(vocabulary.Market, "m"), variable(vocabulary.Matching, "mu")
a, h = variable(vocabulary.Applicant, "a"), variable(vocabulary.Institution, "h")
BLOCKS = compiled(definitions.blocks(m, mu, a, h), m, mu, a, h)
FEASIBLE = compiled(definitions.feasible(m, mu), m, mu)
ACCEPTABLE = compiled(definitions.acceptable(m, mu), m, mu)
TWO = {"preferences": {"ana": ["x", "y"], "bo": ["y", "x"]}, "priorities": {"x": ["bo", "ana"], "y": ["ana", "bo"]}}


def test_the_direct_checks_agree_with_the_spec():
    rng = Random(0)
    for market in sample(600, 5):
        sides, matching = sides_of(market), run(market, rng.choice(list(MECHANISMS)))
        matching |= {x: rng.choice([None, *market.priorities]) for x in matching if rng.random() < 0.25}
        findings, given = audit(market, matching), (world_of(sides), sides, Pairs(matching.items()))
        kinds = {finding.kind for finding in findings}
        blocking = {(f.applicant, f.institution) for f in findings if f.kind in ("empty-seat", "blocking-pair")}
        assert blocking == {(x, y) for x in market.preferences for y in market.priorities if BLOCKS(*given, x, y)}
        assert ("over-capacity" in kinds) == (not FEASIBLE(*given))
        assert ("unacceptable" in kinds) == (not ACCEPTABLE(*given))
        assert ("differs" in kinds) == (not compiled_spec.is_outcome("da", sides, matching))
        assert (reasons.unstable(sides, matching) is None) == compiled_spec.is_stable(sides, matching)
        assert (not list(inefficiencies(sides, matching))) == compiled_spec.has("pareto", sides, matching)


@pytest.mark.parametrize("mechanism", MECHANISMS)
def test_a_mechanisms_own_outcome_audits_clean(mechanism):
    assert not any(audit(market, run(market, mechanism), mechanism) for market in sample(150, 6))


@pytest.mark.parametrize(
    ("result", "kinds", "conclusion"),
    [
        ("Results\n\nStudent;School\nana;x\nbo;y\n", set(), "stable, and it is"),
        ("school,note,student\nx,,ana\ny,late,bo\n", set(), "stable, and it is"),
        ("ana,y\nbo,x\n", {"differs"}, "stable, but it is not"),
        ("ana,x\nbo,\n", {"empty-seat", "blocking-pair", "differs"}, "unstable"),
        ("ana,x\nana,y\nbo,y\n", {"assigned-twice", "over-capacity"}, "not a valid"),
        ("zed,west\nana,x\nbo,y\n", {"unknown-name"}, "not a valid"),
        ('{"matching": {"ana": "x", "bo": "y", "cy": null}}', {"unknown-name"}, "not a valid"),
    ],
)
def test_audit(cli, write, result, kinds, conclusion):
    files = write("m.json", TWO), write("r.txt", result)
    ran = cli("audit", *files, "--json")
    assert ran.code == bool(kinds)
    assert {finding["kind"] for finding in ran.json["findings"]} == kinds
    assert conclusion in cli("audit", *files).out.splitlines()[0]


def test_unbroken_ties_block_only_strictly(cli, write):
    market = write(
        "m.json", {"preferences": {"a": ["x"], "b": ["x"], "c": ["x"]}, "priorities": {"x": [["a", "b"], "c"]}}
    )
    for holder, blocking in (("a", []), ("b", []), ("c", ["a", "b"])):
        assert [finding["applicant"] for finding in audit(market, {holder: "x"})] == blocking
    assert "`differs` was not checked" in cli("audit", market, write("r.json", {"b": "x"})).out


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_stay_text_and_read_back(cli, write, tmp_path, suffix):
    names = ["=1+1", "+x", "-2", "@SUM(A1)", "'=q", "007", "1.0", "NA", " a", 'b,"c"', "d;=e", "Zoë", "applicant"]
    market = write("m.json", {"preferences": {x: [x] for x in names}, "priorities": {x: [x] for x in names}})
    table = tmp_path / f"out{suffix}"
    assert cli("run", market, "--output", table).code == 0
    if suffix == ".csv":
        assert not any(
            cell.startswith(tuple("=+-@")) for row in csv.reader(table.open(encoding="utf-8-sig")) for cell in row
        )
    else:
        assert {cell.data_type for row in load_workbook(table).active for cell in row} == {"s"}
    assert cli("audit", market, table, "--json").json["findings"] == []


def test_names_cannot_drive_the_terminal(cli, write):
    name = "\x1b[31m[red]x\nforged"
    market = write("m.json", {"preferences": {name: [name]}, "priorities": {name: [name]}})
    for words in (
        ["run"],
        ["menu", "--all"],
        ["stable"],
        ["explain", "--applicant", name],
        ["audit", write("r.json", {name: None})],
        ["menu", "--applicant", name[:-1]],
    ):
        ran = cli(words[0], market, *words[1:])
        assert "\x1b" not in ran.out + ran.err
        assert "\nforge" not in ran.out + ran.err
        assert "[red]x" in ran.out + ran.err


def test_with_pools_and_ties_a_finding_is_what_holds_under_every_lottery(write):
    rng, seen = Random(0), set()
    applicants = list("abcd")
    for _ in range(60):
        pools = [
            {"name": f"p{k}", "seats": rng.choice((1, 1, 2)), "for": group, "unfilled": rng.choice(ways)}
            for k, (group, ways) in enumerate([("g", ["empty", "anyone", "p1"]), ("k", ["empty", "anyone"])])
        ]
        pools.insert(rng.choice((0, 0, 1, 2)), {"name": "open", "seats": 1})
        order, cut = rng.sample(applicants, 4), rng.randint(0, 3)
        data = {
            "preferences": {x: ["h"] for x in applicants},
            "priorities": {"h": [part for part in (order[:cut], order[cut:]) if part]},
            "groups": {group: rng.sample(applicants, rng.randint(1, 2)) for group in "gk"},
            "pools": {"h": pools},
        }
        result = dict.fromkeys(rng.sample(applicants, rng.randint(1, 3)), "h")

        def faults(findings):
            blocking = {(f.applicant, f.institution) for f in findings if f.kind in ("empty-seat", "blocking-pair")}
            return blocking | {f.institution for f in findings if f.kind == "over-pool"}

        each = [faults(audit(Market(**data, lottery=order), result)) for order in permutations(applicants)]
        assert faults(audit(write("m.json", data), result)) == set.intersection(*each), (data, result)
        seen.update((type(it), all(it in found for found in each)) for it in set.union(*each))
    assert len(seen) == 4  # Both kinds of fault were met, both as certain and as depending on the lottery.


def test_a_match_with_pools_is_audited_without_its_lottery(cli, write, monkeypatch):
    applications = write("t.csv", "student,1st,poor\nana,north,yes\nbo,north,no\ncy,north,no")
    pools = write("p.csv", "institution,pool,seats,for,unfilled\nnorth,open,1,,\nnorth,kept,1,poor,empty")
    words = "--preferences", applications, "--group-column", "poor", "--pools", pools, "--ties", "keep"
    assert cli("import", *words, "--output", "m.json").code == 0
    assert cli("audit", "m.json", write("r.csv", "ana,north\ncy,north")).code == 0
    ran = cli("audit", "m.json", write("r.csv", "bo,north\ncy,north"))
    assert "However ties are broken, the rule of north does not take all of bo, cy" in ran.out
    assert "ana prefers north to being unmatched, and it takes her however ties are broken" in ran.out
    assert cli("run", "m.json").code == 2
    monkeypatch.setattr("matchproof.office.audit._MOST_LOTTERIES", 0)
    assert cli("audit", "m.json", "r.csv").code == 3


def test_all_menus_under_any_rule_are_those_found_one_by_one():
    by_rule = IMPLEMENTATIONS["da.by-rule"]
    for market in sample(120, 7, rules=["pools"]) + sample(120, 7, rules=["shared"]):
        sides = sides_of(market)
        assert by_rule.menus(sides) == {x: by_rule.menu(sides, x) for x in market.preferences}

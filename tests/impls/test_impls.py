import json
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from random import Random

import pytest
from conftest import DATA, PITFALL, needs_data, sample

from matchproof import BadInput, Market, menu, run
from matchproof.harness.markets import random_markets
from matchproof.harness.search.engines import stress
from matchproof.harness.search.search import no_progress, run_all
from matchproof.harness.search.workers import Workers
from matchproof.harness.verify import implementations, one_market
from matchproof.impls import IMPLEMENTATIONS, traditional
from matchproof.impls.da import without_i
from matchproof.spec.markets.market import as_json, sides_of, size_of

RIGHT = [impl for impl in IMPLEMENTATIONS.values() if not impl.wrong]

# Each is an implementation, its file, some text that occurs once in that file, and the faulty text to put in its place.
FAULTS = [
    ("da.traditional", "da.apda", "unmatched.append(rejected)", "unmatched += [d] * (rejected == d)"),
    ("da.traditional", "da.apda", "match[rejected] = None", "match[d] = None"),
    ("ipda.traditional", "da.ipda", "if free_seats[rejected] == 1:", "if free_seats[rejected] == 2:"),
    ("da.menu", "da.menu", "Reporting(preferences, i, ())", "preferences"),
    ("da.akl", "da.akl", "if chain and prefers(", "if False and prefers("),
    ("da.akl", "da.akl", "terminal.update(chain)", "terminal.update(preferences.agents)"),
    ("da.augmented", "da.augmented", '[f"try {h}", f"real {h}", f"fail {h}"]', '[f"try {h}", f"real {h}"]'),
    ("da.unroll", "da.unroll", "self.fallback.get(d, self.match[d])", "self.match[d]"),
    ("da.unroll", "da.unroll", "self.frontier.add((d, h))", "self.frontier = {(d, h)}"),
    ("da.all-menus", "da.all_menus", "step.causes >> bit[own] & 1", "step.causes"),
    ("da.all-menus", "da.all_menus", "self.needs[h].append(lost_in.pop(d))", "pass"),
    (
        "da.remember-all",
        "da.remember_all",
        "memory[i] = list(preferences.read(i))",
        "memory[i] = list(preferences.read(i))[:2]",
    ),
    ("da.by-rule", "da.by_rule", "Reporting(preferences, i, ())", "preferences"),
    ("da.by-rule", "da.by_rule", "h in self.institutions]", "h in self.institutions][::-1]"),
    ("ipda.by-rule", "da.by_rule", "del chosen[rejected]", "pass"),
    ("ttc.traditional", "ttc.traditional", "free_seats[h] -= 1", "free_seats[h] -= 0"),
    ("ttc.menu", "ttc.menu_in_outcome", "if self.is_open(h, i)}", "if self.seats[h]}"),
    ("ttc.all-menus", "ttc.all_menus", "cycle.after += self.passed_by_institution[h]", "pass"),
    ("sd.traditional", "sd", "if priorities.seats(h) > 0}", "}"),
    ("boston.traditional", "boston", "sorted(applicants)", "applicants"),
]


def planted(name, file, old, new):
    """The implementation with a fault planted in a copy of its source."""
    module = import_module(f"matchproof.impls.{file}")
    source = Path(module.__file__).read_text()
    mutant = {"__name__": module.__name__, "__package__": module.__package__}
    assert source.count(old) == 1
    exec(source.replace(old, new), mutant)
    impl = IMPLEMENTATIONS[name]
    parts = {key: part for key, part in vars(impl).items() if getattr(part, "__module__", "") == module.__name__}
    return replace(impl, **{key: mutant[part.__name__] for key, part in parts.items()})


@pytest.mark.long
@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault[0]}: {fault[3][:30]}")
def test_verify_catches_a_planted_fault(fault):
    results = (run_all([job], Workers(), no_progress)[0] for job in implementations.jobs(planted(*fault)))
    assert any(result.verdict == "refuted" and result.expected == "holds" for result in results)


@pytest.mark.parametrize("fault", [FAULTS[0], FAULTS[6], FAULTS[9]], ids=lambda fault: fault[0])
def test_verify_on_one_market_catches_a_fault(monkeypatch, fault):
    mutant = planted(*fault)
    monkeypatch.setitem(IMPLEMENTATIONS, mutant.name, mutant)
    market = random_markets.named(*random_markets.opposed(Random(1), 6, 5), [1] * 5)
    results, _ = one_market.verify_market(market, Workers(), False, no_progress)
    assert next(result for result in results if result.name == mutant.name).verdict == "refuted"


@pytest.mark.parametrize("name", ["da.menu", "da.akl", "da.augmented", "da.unroll"])
def test_crosshair_reaches_a_fault_that_needs_3x2(name):
    def like_the_pitfall(preferences, priorities):
        return traditional("ttc" if len(preferences.agents) == 3 else "da").outcome(preferences, priorities)

    fault = {"outcome": like_the_pitfall} if name == "da.akl" else {"menu_step": without_i.without_i}
    job = next(
        job for job in implementations.jobs(replace(IMPLEMENTATIONS[name], **fault)) if job.engine == "crosshair"
    )
    assert size_of(job.do(Workers(), no_progress).counterexample.market) == (3, 2)


@pytest.mark.parametrize(
    ("name", "place", "fault"),
    [
        ("da.traditional", "spec.rules.pools.choosing.insort", lambda held, entry: held.append(entry)),
        ("da.traditional", "spec.rules.shared.SharedHolder.offer", lambda self, a, h: None),
        ("da.akl", "impls.mechanism.can_split", lambda rule: rule.kind == "pools"),
    ],
    ids=range(3),
)
def test_verify_catches_a_fault_in_a_rule(monkeypatch, name, place, fault):
    monkeypatch.setattr(f"matchproof.{place}", fault)
    job = next(job for job in implementations.jobs(IMPLEMENTATIONS[name]) if job.engine == "hypothesis")
    assert job.do(Workers(), no_progress).verdict == "refuted"


def test_deep_finds_a_fault_that_needs_partial_lists():
    mutant = planted(
        "boston.traditional", "boston", "is not None:", "is None:\n                del untried[d]\n            else:"
    )
    usual, deep = (implementations.jobs(mutant, deep=deep)[0].do(Workers(), no_progress) for deep in (False, True))
    assert usual.verdict == "bounded"
    assert deep.verdict == "refuted"


def test_the_audit_runs_where_the_spec_is_too_slow(monkeypatch):
    mutant = planted(*FAULTS[0])
    monkeypatch.setattr(one_market, "_MOST_PAIRS", 0)
    monkeypatch.setitem(IMPLEMENTATIONS, mutant.name, mutant)
    market = random_markets.named(*random_markets.common(Random(1), 6, 5), [1] * 5)
    results = {result.name: result for result in one_market.verify_market(market, Workers(), False, no_progress)[0]}
    assert "blocking pair" in results["da.traditional"].counterexample.reason
    assert results["ipda.traditional"].verdict == "sampled"
    assert "is stable, by the audit" in results["ipda.traditional"].scope


def test_implementations_agree_beyond_the_oracles_reach():
    for market in sample(120, 14):
        for impl in RIGHT:
            assert run(market, impl.name, applicant=list(market.preferences)[-1]) == run(market, impl.mechanism)
        for mechanism in ("da", "ttc"):
            at_once, in_turn = (IMPLEMENTATIONS[f"{mechanism}.{name}"] for name in ("all-menus", "menu"))
            assert at_once.menus(sides_of(market)) == in_turn.menus(sides_of(market))


@pytest.mark.parametrize("family", [stress.chain, stress.ring])
def test_no_recursion_grows_with_the_market(family):
    market = random_markets.named(*family(Random(0), sys.getrecursionlimit() + 100))
    for impl in RIGHT:
        if not impl.menu_step:
            assert run(market, impl.name) == run(market, impl.mechanism)
        elif "brute-force" not in impl.name:
            assert menu(market, "d1", impl.name) == menu(market, "d1", impl.mechanism)


def test_empty_markets_and_names_that_both_sides_use():
    same_names = Market({"a": ["a", "try a"], "try a": ["a"]}, {"a": ["try a", "a"], "try a": ["a"]}, {"try a": 10**9})
    for impl in RIGHT:
        assert run(Market({}, {}), impl.name) == {}
        assert run(Market({"a": []}, {}), impl.name) == {"a": None}
        assert run(same_names, impl.name) == run(same_names, impl.mechanism)


def test_the_pitfall_says_that_it_is_wrong(cli, write):
    ran = cli("menu", write("m.json", as_json(PITFALL)), "--applicant", "i", "--mechanism", "da.without-i", "--json")
    assert ran.json == {"menus": {"i": ["h1", "h2"]}}
    assert "wrong on purpose" in ran.err
    assert menu(PITFALL, "i") == frozenset()
    for call in (
        lambda: run(PITFALL, "da.without-i"),
        lambda: menu(PITFALL, "i", "da.akl"),
        lambda: menu(PITFALL, "j"),
        lambda: run(PITFALL, "ad"),
    ):
        with pytest.raises(BadInput):
            call()


@needs_data
@pytest.mark.parametrize("mechanism", ["da", "da.akl", "da.unroll", "da.all-menus"])
def test_a_real_market(cli, mechanism):
    year = DATA / "wpi" / "2017-2018"
    answer = cli("run", year / "market.json", "--mechanism", mechanism, "--json").json
    assert answer == json.loads((year / "da.json").read_text())
    assert sum(map(bool, answer["matching"].values())) == 869

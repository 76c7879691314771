"""`check` from Python, on the right and the wrong programs of tests/programs."""

import runpy
import time
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from conftest import PROGRAMS

import matchproof
from matchproof import BadInput, Market, assert_conforms, check
from matchproof.spec.markets.market import size_of

BENCH = runpy.run_path(str(PROGRAMS / "wrong.py"))
WRONG = {program.name: program for program in BENCH["WRONG"]}
RIGHT = runpy.run_path(str(PROGRAMS / "right.py"))
da = RIGHT["da"]
QUICK_WHEN_LARGE = ("da", "ipda", "sd", "da_menu", "either end of the lattice")
SLOW_TO_SHRINK = (
    "the recursion limit",
    "at most 1000 rounds",
    "priorities are cut at 500",
    "a one-sided pair hangs",
    "names are lower-cased",
)


def check_wrong(name, **options):
    return check(WRONG[name].load(), against=WRONG[name].spec, **{"timeout": 1, "first": True} | options)


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name in WRONG if name not in SLOW_TO_SHRINK])
def test_the_default_search_refutes_each_wrong_program(name):
    result = check_wrong(name)
    assert result.verdict == "refuted"
    assert Market(**result["counterexample"]["market"]) == result.counterexample.market


@pytest.mark.long
def test_stress_finds_a_recursion_limit():
    found = check_wrong("the recursion limit", engine="stress").counterexample
    assert "RecursionError" in found["error"]
    assert "actual" not in found


@pytest.mark.parametrize(
    "program",
    [pytest.param(it, marks=[] if it.name in QUICK_WHEN_LARGE else pytest.mark.long) for it in BENCH["RIGHT"]],
    ids=lambda program: program.name,
)
def test_no_false_alarm(program, capfd, brief):
    assert check(program.load(), against=program.spec).verdict == "sampled"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "size", "words"),
    [
        ("the sides are swapped", (2, 2), ["not applicant-optimal", "This is institution-proposing DA"]),
        ("acceptance is final", (2, 2), ["blocking pair", "This is the Boston mechanism"]),
        ("zero seats count as one", (1, 1), ["overfull"]),
        ("the unlisted come last", (1, 1), ["does not list her"]),
        ("DA is not efficient", (3, 2), ["improving trade"]),
        ("IPDA rewards lies", (2, 2), ["profitable lie"]),
        ("applicants propose without her", (3, 2), ["rejection cycle", "the institutions must propose"]),
        ("one table for both sides", (2, 1), []),
        ("the counters are never reset", (1, 1), ["depends on earlier calls: the target keeps state"]),
        ("ranks are cached by name", (1, 1), ["depends on earlier calls: the target keeps state"]),
        ("a one-sided pair hangs", (1, 1), ["hung"]),
        ("an institution leaves with its first cycle", (2, 1), ["After d1 left, there is a cycle"]),
    ],
)
def test_a_counterexample_is_small_and_its_reason_names_the_fault(name, size, words):
    found = check_wrong(name).counterexample
    assert size_of(found.market) == size
    for word in words:
        assert word in found.reason


def test_an_assumption_rules_the_fault_out():
    result = check_wrong("zero seats count as one", assume=["positive-seats"], size="2x2", engine="exhaustive")
    assert result.verdict == "bounded"
    assert result["size"] == [2, 2]


@pytest.mark.long
def test_crosshair_solves_for_a_capacity_that_sampling_misses():
    def odd(preferences, priorities, capacities):
        return {} if capacities["h1"] == 4321 else da(preferences, priorities, capacities)

    assert check(odd, against="da", engine="crosshair", first=True).counterexample.market.capacities == {"h1": 4321}


@pytest.mark.parametrize(
    "answer", [None, [("d1", "h1")], {"h1": ["d1"]}, {"d1": "nowhere"}, {"d1": 0}, {1: None}, object()], ids=range(7)
)
def test_a_wrong_shape_is_a_finding(answer):
    assert "wrong shape" in check(lambda preferences, priorities: answer, against="stable").counterexample.reason


@pytest.mark.long
def test_the_same_seed_tries_the_same_markets():
    def markets(seed):
        seen = []

        def spy(preferences, priorities):
            seen.append(repr((preferences, priorities)))
            if len(seen) == 400:
                raise KeyboardInterrupt
            return da(preferences, priorities, dict.fromkeys(priorities, 1))

        assert "1 seat each" in check(spy, against="da", seed=seed).scope
        return seen[:399]

    first = markets(1)
    assert markets(1) == first
    assert markets(2) != first


@pytest.mark.long
def test_slowness_on_a_large_market_is_no_fault(brief):
    def sluggish(preferences, priorities, capacities):
        time.sleep(60 * (len(preferences) > 10))
        return da(preferences, priorities, capacities)

    result = check(sluggish, against="da", engine="stress", timeout=0.3)
    assert result.verdict == "sampled"
    assert "too slow at" in result.scope


def test_a_hang_is_caught_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert "hung" in pool.submit(check_wrong, "a one-sided pair hangs", timeout=0.3).result().counterexample.reason


@pytest.mark.long
@pytest.mark.parametrize("engine", ["auto", "hypothesis"])
def test_exponential_code_is_not_taken_for_a_hang(engine, brief):
    def exponential(preferences, priorities, capacities):
        time.sleep(1e-6 * min((len(priorities) + 1) ** len(preferences), 10**12))  # More would overflow.
        return da(preferences, priorities, capacities)

    assert check(exponential, against="da", engine=engine, timeout=0.5).verdict == "sampled"


def test_a_users_own_property_is_a_spec(brief):
    def first_gets_first(mechanism, market):
        a, wishes = next(iter(market.preferences.items()))
        return f"{a} misses her first choice" if wishes and mechanism(market)[a] != wishes[0] else None

    assert "misses her first choice" in check(da, against=first_gets_first).counterexample.reason
    assert check(RIGHT["sd"], against=first_gets_first, assume=["positive-seats"]).verdict == "sampled"
    with pytest.raises(BadInput, match="property itself raised ZeroDivisionError"):
        check(da, against=lambda mechanism, market: 1 / 0)


def test_a_spec_that_samples_its_lies_is_not_called_bounded():
    options = {"against": "strategyproof", "engine": "exhaustive", "assume": ["complete", "one-seat"]}
    assert check(da, size="1x3", **options).verdict == "bounded"
    assert check(da, size="1x4", **options).verdict == "sampled"


@pytest.mark.parametrize("name", ["the sides are swapped", "the counters are never reset"])
def test_save_replay_and_junit(tmp_path, name):
    saved, report = tmp_path / "found.json", tmp_path / "report.xml"
    first = check_wrong(name, save=saved, junit=report)
    assert check_wrong(name, replay=saved).counterexample.market == first.counterexample.market
    assert check(da, against="da", replay=saved)["runs"] == 1
    assert ElementTree.parse(report).find("testsuite").get("failures") == "1"


def test_assert_conforms(brief):
    assert_conforms(da, against="da")
    with pytest.raises(AssertionError, match=r"(?s)market \(2x2.*not applicant-optimal.*replay"):
        assert_conforms(RIGHT["ipda"], against="da")
    with pytest.raises(AssertionError, match="unknown"):
        assert_conforms(da, against="da", budget=0)


@pytest.mark.parametrize(
    "options",
    [
        {"against": "stabel"},
        {"against": "da-menu"},
        {"assume": ["tidy"]},
        {"size": "3"},
        {"size": "0x2"},
        {"engine": "x"},
        {"timeout": 0},
        {"budget": "3"},
        {"min_size": "3x3", "size": "2x2"},
        {"against": ["da", "is-stable"]},
        {"save": "/no/such/folder/x"},
    ],
    ids=str,
)
def test_bad_options(options):
    with pytest.raises(matchproof.BadInput):
        check(da, **{"against": "da"} | options)

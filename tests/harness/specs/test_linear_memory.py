"""`linear-memory`: wherever a description keeps the lists, it does not pass, and the variable is named."""

import pytest
from conftest import PROGRAMS

from matchproof import check
from matchproof.harness.specs import linear_memory
from matchproof.harness.watchers.memory import TOTAL, UNNAMED


def measured(name, size="64x64"):
    return check(f"{PROGRAMS / 'hoarders.py'}:{name}", against="linear-memory", size=size)


def test_reading_everything_is_not_keeping_it():
    result = measured("keeps_nothing")
    assert result.verdict == "sampled"
    assert 0.8 < result.figures["exponent"] < 1.2


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("in_a_local", "`ranks` in in_a_local"),
        ("in_a_global", "the global `KEPT`"),
        ("in_a_closure", "`hidden`"),
        ("in_an_attribute", "`in_an_attribute.kept`"),
        ("in_a_default", "`kept`"),
        ("in_a_default_that_it_drops", "a default argument of"),
        ("in_a_library", "`sys.kept_by_a_test`"),
        ("in_a_cache", "`_noted`"),
        ("in_a_string", "`text`"),
        ("in_the_lists", "`priorities`"),
        ("in_what_is_struck_out", "`priorities`"),
        ("in_a_stream", "`stream`"),
        ("in_a_generator", "`copies` in in_a_generator"),
        ("in_no_variable", "has no name"),
    ],
)
def test_hidden_state_is_found_and_named(name, variable):
    result = measured(name)
    assert result.verdict == "refuted"
    assert variable in result.counterexample.reason


@pytest.mark.parametrize(("size", "verdict"), [("64x64", "unknown"), ("128x128", "refuted")])
def test_one_bit_for_each_entry_is_no_pass(size, verdict):
    result = measured("in_one_number", size)
    assert result.verdict == verdict
    assert "`bits`" in (result.counterexample.reason if result.counterexample else result.scope)


def test_a_buffer_of_fixed_size_is_no_pass():
    result = measured("in_a_buffer")
    assert result.verdict == "unknown"
    assert "`BUFFER` holds 100,002 cells even at 2x2" in result.scope


def test_growth_between_linear_and_quadratic_is_no_pass():
    result = measured("keeps_something_between")
    assert result.verdict == "unknown"
    assert "neither below 1.25" in result.scope


def test_small_markets_are_no_pass():
    result = measured("keeps_nothing", "32x32")
    assert result.verdict == "unknown"
    assert "no larger one was allowed" in result.scope


def test_a_constant_that_is_held_at_another_moment_does_not_look_like_growth():
    peaks = {n: max(2000, 33 * n) for n in (2, 64, 128, 256)}
    cells = {n: {"`table`": 2000, "`match`": 33 * n, TOTAL: peak, UNNAMED: peak} for n, peak in peaks.items()}
    assert linear_memory._grower(cells, [64, 128, 256]) is None


def test_a_counterexample_can_be_replayed(cli):
    hoarder = f"{PROGRAMS / 'hoarders.py'}:in_a_global"
    assert cli("check", hoarder, "--against", "linear-memory", "--size", "32x32", "--save", "found.json").code == 1
    assert "`KEPT`" in cli("check", hoarder, "--against", "linear-memory", "--replay", "found.json").out

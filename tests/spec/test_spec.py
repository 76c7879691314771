import copy
import json
import pickle

import pytest
from conftest import PITFALL, sample

from matchproof import BadInput, Market, run
from matchproof.oracles import brute_force, compiled_spec
from matchproof.spec import vocabulary as v
from matchproof.spec.logic.connectives import every, same
from matchproof.spec.logic.terms import Formula, SortError, substitute, variable
from matchproof.spec.markets.market import sides_of

GOOD = {"preferences": {"ana": ["north"], "bo": []}, "priorities": {"north": ["ana", "bo"]}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"couples": []}, 'key "couples": is not part of a market'),
        ({"capacity": {}}, 'did you mean "capacities"'),
        ({"priorities": []}, "priorities: must be an object"),
        (
            {"preferences": {"ana": ["nroth"], "bo": []}},
            'preferences["ana"]: "nroth" is not an institution; did you mean "north"',
        ),
        ({"preferences": {"ana": ["north", "north"], "bo": []}}, '"north" is repeated'),
        ({"preferences": {"ana": "north", "bo": []}}, "must be a list"),
        ({"preferences": {"ana": [1], "bo": []}}, "names are text"),
        ({"preferences": {"ana": [[["north"]]], "bo": []}}, "is not a name"),
        ({"preferences": {"ana": [], "bo": [], "": []}}, "is not empty"),
        ({"priorities": {"north": [["ana", "bo"]]}}, 'nothing breaks the tie ["ana", "bo"]'),
        ({"priorities": {"north": [["ana", "bo"]]}, "lottery": ["ana"]}, "nothing breaks the tie"),
        ({"lottery": ["ana", "ana"]}, 'lottery: "ana" is repeated'),
        ({"capacities": {"east": 1}}, '"east" is not an institution'),
        *(
            ({"capacities": {"north": n}}, "whole number from 0")
            for n in (-1, 1.5, True, "2", None, float("nan"), float("inf"))
        ),
    ],
)
def test_a_bad_market_names_the_place_and_the_cause(cli, write, change, message):
    ran = cli("run", write("m.json", GOOD | change), "--json")
    assert ran.code == 2
    assert ran.out == ""
    assert message in ran.err
    assert "m.json" in ran.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"preferences": {"a": [], "a": []}, "priorities": {}}', 'key "a": is repeated'),
        ('{"preferences": {"a": ["h', "truncated"),
        ("", "empty"),
        ("[]", "must be an object"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 5000, "too many digits"),
        ('{"preferences": {"\\ud800": []}, "priorities": {}}', "is not a name"),
        (b"\x00\x01\x02\xff\x00\x00\x00", "m.json"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_bad_input(cli, write, text, message):
    ran = cli("run", write("m.json", text))
    assert ran.code == 2
    assert message in ran.err


def test_problems_are_listed_together_up_to_a_cap():
    with pytest.raises(BadInput) as error:
        Market({f"a{k}": [f"x{k}"] for k in range(500)}, {})
    assert str(error.value).count("is not an institution") == 20


@pytest.mark.parametrize(
    ("extra", "message"), [("h3", "is repeated"), ("x", "is not an institution"), (["h3"], "is repeated")]
)
def test_long_lists_are_checked_too(extra, message):
    names = [f"h{k}" for k in range(40)]
    with pytest.raises(BadInput, match=message):
        Market({"a": [*names, extra]}, dict.fromkeys(names, ()))


def test_an_oversized_file_is_refused_unread(cli, tmp_path):
    with (tmp_path / "m.json").open("wb") as file:
        file.truncate(2**30)
    assert "limit of 512 MB" in cli("run", "m.json").err


@pytest.mark.filterwarnings("ignore:.*was read as cp1252:UnicodeWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_market_file_may_be_in_any_usual_encoding(write, encoding):
    data = {"preferences": {"Zoë": ["Liège"]}, "priorities": {"Liège": ["Zoë"]}}
    assert Market.load(write("m.json", json.dumps(data, ensure_ascii=False).encode(encoding))) == Market(**data)


def test_lotteries_break_ties():
    lists = {"ana": [["x", "y"]], "bo": ["x", "y"]}, {"x": [["ana", "bo"]], "y": [["ana", "bo"]]}
    single = Market(*lists, lottery=["bo", "ana"], institution_order=["x", "y"])
    assert run(single) == {"ana": "y", "bo": "x"}
    each = Market(*lists, lottery={"x": ["ana", "bo"], "y": ["bo", "ana"]}, institution_order=["y", "x"])
    assert each.priorities == {"x": ("ana", "bo"), "y": ("bo", "ana")}
    assert each.preferences["ana"] == ("y", "x")


def test_a_market_is_an_immutable_value():
    assert pickle.loads(pickle.dumps(PITFALL)) == PITFALL
    assert copy.deepcopy(PITFALL) == PITFALL
    assert eval(repr(PITFALL)) == PITFALL
    with pytest.raises(TypeError):
        PITFALL.preferences["i"] = ()
    with pytest.raises(AttributeError):
        PITFALL.capacities = {}


def test_ill_sorted_formulas_are_rejected():
    m, i, h = variable(v.Market, "m"), variable(v.Applicant, "i"), variable(v.Institution, "h")
    for build in (
        lambda: v.lists(m, i, i),
        lambda: same(i, h),
        lambda: Formula("undeclared", (i,)),
        lambda: substitute(v.lists(m, i, h), {i: h}),
        lambda: every(v.lists(m, i, h) for _ in [0]),
        lambda: v.lists(m, i, h) and v.lists(m, h, i),
    ):
        with pytest.raises(SortError):
            build()


def test_the_judges_accept_exactly_what_the_plain_definitions_do():
    for sides in map(sides_of, sample(60, 3)):
        for pairs in brute_force.world(sides.preferences.agents, sides.priorities.agents)["Matching"]:
            matching = pairs.matching(sides.preferences.agents)
            assert compiled_spec.has("pareto", sides, matching) == brute_force.accepts("pareto", sides, matching)
            for mechanism in ("da", "ipda"):
                assert compiled_spec.is_outcome(mechanism, sides, matching) == brute_force.accepts(
                    mechanism, sides, matching
                )

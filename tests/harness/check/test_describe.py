"""A reader's own description: its form, its verdicts, and its use as a mechanism."""

import pytest
from conftest import PITFALL, ROOT, sample

from matchproof import BadInput, check, menu, run
from matchproof.harness.check import describe
from matchproof.harness.result import Result

RIGHT, WRONG = (ROOT / "examples" / "descriptions" / name for name in ("right.py", "wrong.py"))
MARKET = ROOT / "examples" / "markets" / "pitfall.json"
# Each row is a spec, a description that meets it, one that does not, and words from the reason.
EXAMPLES = [
    ("da-menu", "menu", "applicants_propose", "rejects"),
    ("da-menu-in-outcome", "remember_all", "peeks", "list before it has given her menu"),
    ("ttc-menu-in-outcome", "trading", "trades_too_little", "is missing from"),
    ("sd-menu-in-outcome", "in_turn", "shows_too_soon", "is not on"),
    ("applicant-proposing", "traditional", "starts_again", "At right.py, line 24, it reads entry 1 of d"),
    ("institution-proposing", "menu", "compares", "At right.py, line 14, it looks up d1 on h1's list"),
    ("linear-memory", "traditional", "keeps_a_diary", "the global `PROPOSALS`"),
]


@pytest.fixture
def own(write):
    """Writes a function `f`, which may use the right descriptions."""
    write("right.py", RIGHT.read_text())
    return lambda code: f"{write('own.py', f'from right import *{chr(10)}{code}')}:f"


@pytest.fixture
def unmeasured(monkeypatch):
    """Every description seems to have linear memory, at no cost."""
    passed = Result("", "sampled", "observation", "")
    monkeypatch.setattr("matchproof.harness.check.searching.measure", lambda *_: passed)


@pytest.mark.parametrize(("spec", "right", "wrong", "words"), EXAMPLES, ids=[row[0] for row in EXAMPLES])
def test_the_examples(spec, right, wrong, words):
    size = "64x64" if spec == "linear-memory" else "5x5"
    assert check(f"{RIGHT}:{right}", against=spec, size=size, runs=200).verdict == "sampled"
    assert words in check(f"{WRONG}:{wrong}", against=spec, size=size, first=True).counterexample.reason


def test_a_read_in_a_helper_names_its_caller():
    frames = check(f"{WRONG}:compares", against="institution-proposing", first=True).counterexample.traceback
    assert frames.startswith("wrong.py, line")
    assert frames.splitlines()[-1].startswith("right.py, line 14: return new in ranking")


def test_a_stack_that_overflows_only_when_watched_is_no_refutation(own):
    target = own(
        "def f(preferences, priorities):\n"
        " return {} if type([*preferences.values()][0]) is list else f(preferences, {})"
    )
    for spec in ("applicant-proposing", "linear-memory"):
        result = check(target, against=spec)
        assert result.verdict == "unknown"
        assert "recurses so deeply" in result.scope


def test_a_wrong_matching_after_a_right_menu_is_refuted(own):
    target = own(
        "def f(preferences, priorities, applicant):\n yield menu(preferences, priorities, applicant)\n return {}"
    )
    assert isinstance(check(target, against="da-menu-in-outcome", first=True).counterexample.actual, dict)


def test_under_ones_own_mechanism():
    spec = f"{RIGHT}:traditional-menu-in-outcome"
    assert check(f"{RIGHT}:remember_all", against=spec, size="2x2", runs=200).verdict == "sampled"
    assert "no report wins it for her" in check(f"{RIGHT}:trading", against=spec, first=True).counterexample.reason


def test_the_scope_mentions_lengths_only_if_they_were_asked_for():
    asks, does_not = (
        check(target, against="applicant-proposing", size="4x4", runs=200).scope
        for target in (f"{WRONG}:keeps_a_diary", f"{RIGHT}:traditional")
    )
    assert "length" in asks
    assert "length" not in does_not


def test_going_around_the_watchers_is_no_pass(own):
    target = own(
        "def f(preferences, priorities):\n"
        " return traditional({d: list.copy(it) for d, it in preferences.items()}, priorities)"
    )
    result = check(target, against="applicant-proposing", runs=200)
    assert result.verdict == "unknown"
    assert "cannot be watched" in result.scope


@pytest.mark.parametrize("spec", ["da-menu-in-outcome", "applicant-proposing", "linear-memory"])
def test_a_command_cannot_be_watched(cli, spec):
    ran = cli("check", "--command", "cat", "--against", spec)
    assert ran.code == 2
    assert "--command" in ran.err


@pytest.mark.parametrize(
    "code",
    [
        "def f(market): return {}",
        "def f(preferences, priorities, student): return []",
        "def f(preferences, priorities): return 3",
        "def f(preferences, priorities): pass",
        "def f(preferences, priorities):\n yield set()\n return {}",
        "def f(preferences, priorities, applicant): pass",
        "def f(preferences, priorities, applicant): return set(), {}",
        "def f(preferences, priorities, applicant): yield set()",
        "def f(preferences, priorities, applicant):\n yield set()\n yield {}",
    ],
)
def test_a_function_of_no_form_is_told_the_forms(cli, own, code):
    ran = cli("describe", own(code))
    assert ran.code == 2
    assert "one of three forms" in " ".join(ran.err.split())


def test_a_menu_may_be_yielded_one_institution_at_a_time(own):
    target = own("def f(preferences, priorities, applicant): yield from menu(preferences, priorities, applicant)")
    assert check(target, against="da-menu", size="4x4", runs=200).verdict == "sampled"


@pytest.mark.long
@pytest.mark.parametrize(
    ("target", "form", "holds", "code"),
    [
        (f"{RIGHT}:traditional", "outcome", [True, False, True], 0),
        (f"{RIGHT}:menu", "menu", [False, True, False], 0),
        (f"{WRONG}:applicants_propose", "menu", [False, False, True], 1),
        (f"{WRONG}:peeks", "menu-in-outcome", [True, False, False], 0),
    ],
    ids=["traditional", "menu", "applicants_propose", "peeks"],
)
def test_it_exits_1_only_for_a_wrong_answer(cli, unmeasured, target, form, holds, code):
    ran = cli("describe", target, "--runs", 200, "--json")
    assert ran.code == code
    assert ran.json["form"] == form
    assert list(ran.json["criteria"].values())[:3] == holds


def test_a_right_menu_that_reads_her_list_is_no_menu_description(cli, own, unmeasured):
    target = own(
        "def f(preferences, priorities, applicant):\n"
        " return menu({d: list(it) for d, it in preferences.items()}, priorities, applicant)"
    )
    ran = cli("describe", target, "--runs", 200, "--json")
    assert ran.json["criteria"][describe.MENU] is False
    assert "reads her own list" in " ".join(ran.err.split())


def test_a_menu_step_that_cannot_be_watched_is_not_called_a_menu_description(cli, own, unmeasured):
    target = own(
        "def f(preferences, priorities, applicant):\n"
        " return menu({d: list.copy(it) for d, it in preferences.items()}, priorities, applicant)"
    )
    ran = cli("describe", target, "--runs", 200, "--size", "4x4", "--json")
    assert ran.json["results"][0]["verdict"] == "sampled"
    assert ran.json["criteria"][describe.MENU] is None


def test_meeting_all_four_criteria_for_da_is_no_pass(cli, unmeasured):
    ran = cli("describe", f"{RIGHT}:remember_all", "--runs", 200)
    assert ran.code == 3
    assert "some check has missed a fault" in " ".join(ran.out.split())


@pytest.mark.parametrize(("name", "mechanism"), [("menu", "da"), ("remember_all", "da"), ("trading", "ttc")])
def test_a_menu_description_is_a_mechanism(monkeypatch, name, mechanism):
    monkeypatch.syspath_prepend(RIGHT.parent)
    description = getattr(__import__("right"), name)
    for market in sample(40, 5, "one-seat"):
        assert run(market, description) == run(market, mechanism)
        for i in market.preferences:
            assert menu(market, i, description) == menu(market, i, mechanism)


@pytest.mark.long
def test_a_menu_description_is_a_mechanism_to_the_commands(cli):
    right, wrong = f"{RIGHT}:menu", f"{WRONG}:applicants_propose"
    assert cli("run", MARKET, "--mechanism", right, "--json").json == {"matching": run(PITFALL)}
    assert "None of your choices would take you" in cli("explain", MARKET, "--applicant", "i", "--mechanism", right).out
    assert cli("check", right, "--against", "da", "--size", "4x4", "--runs", 200).code == 0
    assert cli("check", wrong, "--against", "da", "--first").code == 1
    table = cli("table", right, "--against", "stable", "--against", "pareto", "--runs", 200, "--jobs", 1, "--json")
    assert [result["verdict"] for result in table.json["results"]] == ["sampled", "refuted"]


def test_a_menu_that_her_own_list_changes_is_refused():
    with pytest.raises(BadInput, match=r"its menu for .i. changes if she lists nothing"):
        menu(PITFALL, "i", lambda preferences, priorities, applicant: preferences[applicant])


def test_menus_that_give_away_one_seat_twice_are_refused():
    with pytest.raises(BadInput, match="gave no matching of this market"):
        run(PITFALL, lambda preferences, priorities, applicant: set(priorities))

"""`--steps`: the record of a run is true of the market, and ends in the ordinary answer."""

import pytest
from conftest import PITFALL, ROOT, sample

from matchproof import BadInput, Market
from matchproof.app.reports.steps_page import steps_page
from matchproof.app.steps import narrate
from matchproof.impls import IMPLEMENTATIONS, MECHANISMS
from matchproof.impls.da import apda
from matchproof.spec.markets.market import numbered, sides_of
from matchproof.spec.text.errors import NoConclusion

MARKET = ROOT / "examples" / "markets" / "pitfall.json"
ALGORITHMS = {**MECHANISMS, **IMPLEMENTATIONS}


def recordings(algorithm, market):
    i = list(market.preferences)[-1]
    if not algorithm.wrong:
        matching, recording = narrate.steps_of_run(algorithm, market, i)
        assert matching == algorithm.run(sides_of(market), i)
        yield recording
    if getattr(algorithm, "has_menu", False) or getattr(algorithm, "menus_by", ()):
        yield narrate.steps_of_menu(algorithm, market, i)[1]


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_built_in_can_be_shown_on_any_market_that_it_takes(name):
    shown = 0
    for market in [*sample(12, 4, "one-seat"), *sample(12, 4), *sample(8, 4, rules=("pools", "shared"))]:
        try:
            for recording in recordings(ALGORITHMS[name], market):
                assert all(sentence.endswith(".") and "None" not in sentence for sentence in recording.sentences)
                assert steps_page(recording, "").count("<li>") == len(recording.sentences)
                shown += 1
        except BadInput:
            assert market.pools or market.shared
    assert shown >= 24


def test_the_steps_of_da_are_its_proposals():
    for market in sample(40, 5):
        proposals = []
        apda.da(*sides_of(market), watch=lambda d, h, _, proposals=proposals: proposals.append(f"{d} proposes to {h}"))
        sentences = narrate.steps_of_run(MECHANISMS["da"], market, None)[1].sentences
        assert len(sentences) == len(proposals) + 1
        assert all(map(str.startswith, sentences, proposals))


def test_a_record_that_ends_in_another_answer_is_not_shown(monkeypatch):
    monkeypatch.setitem(narrate._OF_OUTCOMES, apda.da, narrate.proposals.turns)
    with pytest.raises(NoConclusion, match="ended differently"):
        narrate.steps_of_run(MECHANISMS["da"], PITFALL, None)


def test_the_pitfall_shows_its_rejection_cycle():
    _, recording = narrate.steps_of_menu(IMPLEMENTATIONS["da.without-i"], PITFALL, "i")
    cycles = [step.cycle for scene in recording.scenes for step in scene.steps if step.cycle]
    assert cycles == [(("i", "h1"), ("d1", "h2"), ("d2", "h1")), (("i", "h2"), ("d2", "h1"), ("d1", "h2"))]


def test_the_page_of_her_menu_says_why_the_institutions_propose(cli, tmp_path):
    cli("menu", MARKET, "--applicant", "i", "--html", "i.html")
    assert "sets off a rejection cycle: i asks h1, which rejects d1" in (tmp_path / "i.html").read_text()


@pytest.mark.parametrize(("mechanism", "promised"), [("da", True), ("ipda", False)])
def test_her_favourite_is_promised_only_if_she_gets_it(cli, mechanism, promised):
    market = MARKET.with_name("ttc-two-menus.json")
    told = cli("menu", market, "--applicant", "d1", "--mechanism", mechanism, "--steps").out
    assert ("She gets whatever she ranks highest" in told) == promised


def test_a_reserve_or_a_lottery_that_decides_is_mentioned(cli, write):
    tied = {"preferences": {"a": ["h"], "b": ["h"]}, "priorities": {"h": [["a", "b"]]}, "lottery": ["b", "a"]}
    assert cli("run", write("m.json", tied), "--steps").out.startswith("1. Any ties in the lists have first been")
    assert "reserved" in cli("run", MARKET.with_name("reserves.json"), "--steps", "--json").json["steps"][3]


def test_json_gains_the_steps_only_when_asked(cli):
    plain, told = (cli("menu", MARKET, "--applicant", "d1", "--json", *more).json for more in ([], ["--steps"]))
    assert "hypothetical matching without d1" in " ".join(told.pop("steps"))
    assert told == plain


def test_a_users_description_is_shown_by_its_reads(cli):
    description = f"{ROOT / 'examples' / 'descriptions' / 'right.py'}:in_turn"
    steps = cli("run", MARKET, "--mechanism", description, "--applicant", "d1", "--steps", "--json").json["steps"]
    assert "it reads entry 1 of i's list (h1)." in steps[0]
    assert steps[1] == "It gives d1 her menu: h2."
    assert steps[-1] == "It returns the matching: i with h1 and d1 with h2, and d2 unmatched."


@pytest.mark.parametrize(("n", "code"), [(30, 0), (31, 2)])
def test_past_30_applicants_it_is_refused(cli, write, tmp_path, n, code):
    applicants, _ = numbered(n, 1)
    market = write("m.json", {"preferences": {d: ["h"] for d in applicants}, "priorities": {"h": applicants}})
    assert cli("run", market, "--steps", "--html", "page.html").code == code
    assert (tmp_path / "page.html").exists() == (code == 0)


def test_the_page_is_not_written_over_the_market(cli, write):
    market = write("m.json", MARKET.read_text())
    assert cli("run", market, "--html", market).code == 2
    assert Market.load(market) == PITFALL


def test_a_name_cannot_write_to_the_terminal(cli, write):
    name = "d\x1b[2J"
    ran = cli("run", write("m.json", {"preferences": {name: ["h"]}, "priorities": {"h": [name]}}), "--steps")
    assert "\x1b" not in ran.out + ran.err

"""`explain` with its numbers, for an institution and for everyone; and `compare`."""

import os
import re
import signal
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest
from conftest import PITFALL, ROOT, TABLES, sample

from matchproof import Market, run
from matchproof.app.reports.letters import Letters, file_names
from matchproof.impls import MECHANISMS
from matchproof.office.compare import differences
from matchproof.office.explain import applicant as explaining
from matchproof.office.explain.institution import intake
from matchproof.office.explain.mechanism_run import MechanismRun
from matchproof.spec.markets.edits import with_lists, with_seats, without
from matchproof.spec.markets.market import as_json
from matchproof.spec.text.differences import moved

RESERVES = ROOT / "examples" / "markets" / "reserves.json"
WITH_RULES = sample(120, 5, rules=["pools"]) + sample(120, 5, rules=["shared"])


def explain_everyone(market, mechanism="da"):
    return list(explaining.explain_all(MechanismRun(market, MECHANISMS[mechanism]), lambda share: None))


def test_explaining_everyone_agrees_with_explaining_each(monkeypatch):
    for market in WITH_RULES[::3] + sample(40, 5):
        outcome = MechanismRun(market, MECHANISMS["da"])
        assert explain_everyone(market) == [explaining.explain(outcome, a) for a in market.preferences]
    tied = Market({"a": ["x"], "b": ["x"]}, {"x": [["a", "b"]]}, lottery=["a", "b"])
    assert "decided" in explain_everyone(tied)[1].reasons["x"]
    monkeypatch.setattr(explaining, "_MOST_FOR_THOROUGH", 0)
    reason = explain_everyone(tied)[1].reasons["x"]
    assert "decided" not in reason
    assert "put you later" in reason


def test_an_institutions_reason_is_true():
    seen = set()
    for market in WITH_RULES:
        matching = run(market)
        for h in market.priorities:
            it = intake(MechanismRun(market, MECHANISMS["da"]), h)
            above = {a: row[: row.index(matching[a])] if matching[a] else row for a, row in market.preferences.items()}
            assert it.waiting == [a for a in market.priorities[h] if h in above[a]]
            assert it.held == [a for a in market.priorities[h] if matching[a] == h]
            absent = sum(h not in row for row in market.preferences.values())
            happier = sum(h in row and h not in above[a] and matching[a] != h for a, row in market.preferences.items())
            kinds = {
                "No seat is empty": len(it.held) == it.seats,
                "has no seats": not it.seats,
                "did not list it": f" {absent} did not list it" in it.reason,
                "got a higher choice": f" {happier} got a higher choice" in it.reason,
                "nobody waiting is in": any(
                    not set(it.waiting) & set(market.groups[pool["for"]])
                    for pool in market.pools.get(h, ())
                    if "for" in pool
                ),
                "shares a limit": any(
                    sum(g in cap["institutions"] for g in matching.values()) == cap["seats"]
                    for cap in market.shared.values()
                    if h in cap["institutions"]
                ),
            }
            said = [words for words in kinds if words in it.reason]
            assert said, it
            assert all(kinds[words] for words in said), it
            seen.update(said)
    assert seen == kinds.keys()


def test_an_institution_from_the_command_line(cli):
    it = cli("explain", RESERVES, "--institution", "north", "--json", "--html", "n.html").json
    assert it["seats"] == 2
    assert it["held"] == ["ana", "cy"]
    assert it["waiting"] == ["bo"]
    assert "bo" in Path("n.html").read_text()
    for words in (["--institution", "nort"], [], ["--all"], ["--all", "--applicant", "bo", "--html", "x"]):
        assert cli("explain", RESERVES, *words).code == 2


def test_each_applicant_gets_a_page_with_a_safe_file_name(cli, write):
    names = ["../up", "a/b", "Kim", "kim", "CON", "..", "李", "x" * 300, "plain-7", "-rf"]
    market = write("m.json", {"preferences": {a: ["h"] for a in names}, "priorities": {"h": names}})
    note = write("note.txt", "Reply by <b>May</b>.")
    pages = cli("explain", market, "--all", "--html", "out", "--note", note, "--json").json["pages"]
    assert sorted(pages.values()) == sorted(path.name for path in Path("out").iterdir())
    assert pages["plain-7"] == "plain-7.html"
    assert len({name.casefold() for name in pages.values()}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9][\w=-]{,80}\.html", name) for name in pages.values())
    assert "CON.html" not in pages.values()
    page = Path("out", pages["李"]).read_text()
    assert "李" in page
    assert "&lt;b&gt;May" in page
    assert "Kim" not in page
    assert file_names(["Kim", "kim", "other"])["Kim"] == pages["Kim"]
    smaller = write("s.json", {"preferences": {"plain-7": []}, "priorities": {"h": []}})
    assert "not of this run" in cli("explain", smaller, "--all", "--html", "out").err
    assert "would be overwritten" in cli("explain", smaller, "--all", "--html", "out", "--note", "out/plain-7.html").err


def test_a_failed_run_leaves_no_page(cli, tmp_path):
    assert cli("explain", RESERVES, "--all", "--html", "out", "--mechanism", "ttc").code == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(("step", "pages"), [("matchproof.app.reports.letters.Letters.page", 0), ("os.replace", 4)])
def test_a_signal_leaves_all_the_pages_or_none(cli, monkeypatch, tmp_path, exists, number, step, pages):
    real, calls = Letters.page if pages == 0 else os.replace, []

    def signalling(*arguments):
        calls.append(arguments)
        if len(calls) == 2:
            signal.raise_signal(number)
        return real(*arguments)

    monkeypatch.setattr(step, signalling)
    if exists:
        Path("out").mkdir()
    ran = cli("explain", RESERVES, "--all", "--html", "out")
    assert ran.code == (128 + number if calls else 0)  # A new folder appears by one rename.
    assert [path.suffix for path in tmp_path.rglob("*") if path.name != "out"] == [".html"] * pages


def test_a_right_to_left_name_is_set_apart(cli, write):
    her, school, persian, trick = "דנה", "مدرسة 2", "مى\u200cروم", "x\u202ey"
    lists = {"preferences": {her: [school, persian, trick]}, "priorities": {h: [her] for h in (school, persian, trick)}}
    out = cli("explain", write("m.json", lists), "--applicant", her, "--html", "p.html").out
    assert f"Result for \u2068{her}\u2069" in out
    assert f"2. \u2068{persian}\u2069: You ranked \u2068{school}\u2069 higher." in out
    page = Path("p.html").read_text()
    assert f"You ranked <bdi>{school}</bdi> higher." in page
    assert f"<bdi>{school}</bdi>, <bdi>{persian}</bdi>, <bdi>xy</bdi>" in page
    assert "\u202e" not in out + page
    assert f"\u2068{her}\u2069" in cli("explain", "m.json", "--institution", school).out
    assert "\u2068" not in cli("explain", "m.json", "--applicant", her, "--json").json["reasons"][persian]


def test_under_sd_an_institution_goes_by_the_order_of_turns():
    market = Market({a: ["x"] for a in "abc"}, {"x": ["c"]})
    assert intake(MechanismRun(market, MECHANISMS["sd"]), "x").waiting == ["b", "c"]


def test_compare(cli, write):
    old = Market({"a": ["x", "y"], "b": ["x", "y"], "c": ["y"]}, {"x": ["a", "b"], "y": ["a", "b", "c"]})
    new = with_lists(without(old, ["c"]), {"d": ["y"]}, {"x": ["b", "a"]})
    ran = cli("compare", write("o.json", as_json(old)), write("n.json", as_json(new)), "--json", "--output", "c.csv")
    assert ran.code == 0
    assert [tuple(it.values()) for it in ran.json["changes"]] == [
        ("a", "x", "y", "loses"),
        ("b", "y", "x", "gains"),
        ("d", None, None, "joins"),
        ("c", None, None, "leaves"),
    ]
    assert len(ran.json["differences"]) == 3
    assert "The order of x" in ran.json["differences"][2]
    assert Path("c.csv").read_text().splitlines()[:2] == ["applicant,before,after,change", "a,x,y,loses"]
    assert cli("compare", "o.json", "o.json", "--json").json == {"differences": [], "changes": []}
    pitfall = write("p.json", as_json(PITFALL))
    ran = cli("compare", pitfall, pitfall, "--mechanism", "da", "--mechanism", "ttc", "--json")
    assert {it["applicant"] for it in ran.json["changes"]} == {
        a for a, h in run(PITFALL).items() if h != run(PITFALL, "ttc")[a]
    }
    assert cli("compare", pitfall, pitfall, *["--mechanism", "da"] * 3).code == 2


def test_markets_that_differ_have_a_difference():
    for one, other in pairwise(WITH_RULES):
        assert list(differences(one, other, True)) or one == other
        assert list(differences(one, with_seats(one, {"h1": one.capacities["h1"] + 1}), False))


def test_a_reordering_is_told_by_the_fewest_moves():
    rng, names = Random(0), list("abcdefgh")
    assert moved(names, ["g", *"abcdef", "h"]) == ["g"]
    for _ in range(50):
        new = rng.sample(names, 8)
        assert (staying := [x for x in new if x not in moved(names, new)]) == sorted(staying)


def test_ttc_warns_where_only_applicants_are_ranked(cli):
    partial, whole = TABLES / "only-applicants.json", TABLES / "two.json"
    assert "nobody can trade" in cli("compare", partial, partial, "--mechanism", "ttc").err
    assert not cli("run", whole, "--mechanism", "ttc").err

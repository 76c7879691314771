"""The HTML pages, as headless Chromium builds them."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from conftest import ROOT

CHROMIUM = shutil.which("chromium")
EVIL = '<img src=x onerror="alert(1)"></svg><script>document.title=1</script>' + "w" * 120
MARKET = {"preferences": {EVIL: [EVIL, "b"], "c": [EVIL]}, "priorities": {EVIL: [EVIL, "c"], "b": [EVIL]}}
# The pages forbid any script but their own, so a frame around them does the measuring.
FRAME = """<iframe src="page.html" width="{width}" onload="
const d = this.contentDocument, e = d.documentElement, count = (what) => d.querySelectorAll(what).length;
document.body.textContent = `overflow=${{e.scrollWidth - e.clientWidth}} foreign=${{count('script, img, link')}}
svg=${{count('svg')}} marked=${{count('.marked')}} named=${{d.body.textContent.includes('<img src=x')}}`"></iframe>"""
PLAYER = """<iframe src="page.html" width="WIDTH" onload="
const d = this.contentDocument, e = d.documentElement;
const shown = (what) => [...d.querySelectorAll(what)].filter((it) => it.offsetParent).map((it) => it.textContent);
document.body.textContent = JSON.stringify(MOVES.map((move) => {
  if (d.getElementById(move)) d.getElementById(move).click();
  else d.body.dispatchEvent(new KeyboardEvent('keydown', {key: move, bubbles: true}));
  return {counter: shown('#counter')[0], sentence: shown('#sentence')[0], drawings: shown('.drawing').length,
    read: shown('.entry.read'), matched: shown('.entry.matched'), cycle: shown('.entry.cycle'),
    overflow: e.scrollWidth - e.clientWidth, foreign: d.querySelectorAll('script, img, link').length};
}))"></iframe>"""


def built(page):
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update"
    )
    flags += " --disable-sync --allow-file-access-from-files --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    command = [CHROMIUM, *flags.split(), f"--user-data-dir={page.with_suffix('')}", page.as_uri()]
    return " ".join(subprocess.run(command, capture_output=True, text=True, timeout=120).stdout.split())


@pytest.mark.long
@pytest.mark.parametrize(
    ("words", "facts"),
    [
        (["check", "t.py:f", "--against", "da", "--replay", "m.json"], "svg=2 marked=1 named=true"),
        (["explain", "m.json", "--applicant", EVIL], "svg=0 marked=0 named=true"),
        (["prove", "apda-without-i", "hammond", "--jobs", 1], "svg=2 marked=3"),
        (["verify", "m.json", "--jobs", 1], "svg=0"),
        (["table", "da", "ipda", "ttc", "--against", "pareto", "--size", "2x2", "--jobs", 1], "svg=1"),
        (["exists", "stable", "strategyproof", "institution-strategyproof", "--jobs", 1], "svg=4"),
    ],
    ids=["check", "explain", "prove", "verify", "table", "exists"],
)
def test_a_page_is_self_contained_and_names_stay_text(cli, write, tmp_path, words, facts):
    write("m.json", MARKET)
    write("t.py", "def f(preferences, priorities): return {}")
    assert cli(*words, "--html", "page.html").code in (0, 1)
    assert not re.search(r"<script|<img|https?:|url\(", (tmp_path / "page.html").read_text())
    for width in (360, 1200):
        assert f"overflow=0 foreign=0 {facts}" in built(write(f"{width}.html", FRAME.format(width=width)))


def played(write, moves, width=1200):
    """What the page of steps shows after each move. A move is the id of a button, or a key."""
    frame = write(f"{width}.html", PLAYER.replace("WIDTH", str(width)).replace("MOVES", html.escape(json.dumps(moves))))
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", built(frame))[1]))


@pytest.mark.long
def test_the_buttons_and_keys_step_through_the_pitfall(cli, write):
    market = ROOT / "examples" / "markets" / "pitfall.json"
    words = ["menu", market, "--applicant", "i", "--mechanism", "da.without-i", "--html", "page.html", "--json"]
    steps = cli(*words).json["steps"]
    moves = {"back": 0, "next": 1, "ArrowRight": 2, "PageDown": 3, "ArrowLeft": 2, "last": 15, "End": 15, "PageUp": 14}
    moves |= {"first": 0, "x": 0}
    seen = dict(zip(moves, played(write, list(moves)), strict=True))
    assert [it["counter"] for it in seen.values()] == [f"Step {number} of 15" for number in moves.values()]
    assert seen["PageDown"]["sentence"] == steps[2]
    assert seen["PageDown"]["matched"] == ["h1", "h2", "d1", "d2"]
    assert seen["ArrowLeft"] == seen["ArrowRight"]
    assert seen["PageUp"]["cycle"] == ["h2", "h2", "h1", "d2", "d1", "i"]
    assert seen["first"]["read"] == []


@pytest.mark.long
@pytest.mark.parametrize("mechanism", ["ttc.menu", "da.unroll"])
def test_names_stay_text_in_the_steps_and_their_drawings(cli, write, mechanism):
    assert cli("run", write("m.json", MARKET), "--mechanism", mechanism, "--html", "page.html").code == 0
    seen = played(write, ["next"] * 12 + ["Home"], width=360)
    assert {(it["overflow"], it["foreign"]) for it in seen} == {(0, 1)}  # The one is the page's own script.
    assert any(EVIL in it["sentence"] for it in seen)
    assert {it["drawings"] for it in seen} == {0, 1}

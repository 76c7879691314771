"""The HTML pages, as headless Chromium builds them."""

import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium")
EVIL = '<img src=x onerror="alert(1)"></svg><script>document.title=1</script>' + "w" * 120
MARKET = {"preferences": {EVIL: [EVIL, "b"], "c": [EVIL]}, "priorities": {EVIL: [EVIL, "c"], "b": [EVIL]}}
# The pages forbid scripts, so a frame around them does the measuring.
FRAME = """<iframe src="page.html" width="{width}" onload="
const d = this.contentDocument, e = d.documentElement, count = (what) => d.querySelectorAll(what).length;
document.body.textContent = `overflow=${{e.scrollWidth - e.clientWidth}} foreign=${{count('script, img, link')}}
svg=${{count('svg')}} marked=${{count('.marked')}} named=${{d.body.textContent.includes('<img src=x')}}`"></iframe>"""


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
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update"
    )
    flags += " --disable-sync --allow-file-access-from-files --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    for width in (360, 1200):
        frame = write("frame.html", FRAME.format(width=width))
        command = [CHROMIUM, *flags.split(), f"--user-data-dir={tmp_path / str(width)}", frame.as_uri()]
        seen = " ".join(subprocess.run(command, capture_output=True, text=True, timeout=120).stdout.split())
        assert f"overflow=0 foreign=0 {facts}" in seen

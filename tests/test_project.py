"""The layers, the package and the manual."""

import ast
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import chain
from pathlib import Path

import pytest
from conftest import ROOT, shell

from matchproof.impls import IMPLEMENTATIONS

LEVELS = [["spec"], ["impls", "oracles"], ["harness", "office"], ["proofs"], ["app"]]
MAY_IMPORT = {folder: set(chain(*LEVELS[:at])) for at, level in enumerate(LEVELS) for folder in level}
SOURCES = [path.relative_to(ROOT) for layer in MAY_IMPORT for path in (ROOT / layer).rglob("*.py")]
OUR_PATH = rf"(?:{'|'.join(MAY_IMPORT)}|tests|bench|examples|docs)/[\w/.-]*"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_imports_run_one_way():
    for path in SOURCES:
        for node in ast.walk(ast.parse((ROOT / path).read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(path.parts):
                assert (node.module or "").partition(".")[0] in MAY_IMPORT[path.parts[0]], path


@pytest.mark.parametrize("words", [["--help"], ["explain", ROOT / "examples/markets/pitfall.json", "--applicant", "i"]])
def test_help_and_letters_load_no_heavy_library(words):
    code = (
        "import atexit, sys; from matchproof.app.cli import main; atexit.register(lambda: print(*sys.modules)); main()"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "matchproof.app.cli" in loaded
    assert not {"z3", "hypothesis", "crosshair", "dask", "distributed"} & {*loaded}


def pip(*words):
    subprocess.run([sys.executable, "-m", "pip", *map(str, words), "--quiet", "--no-deps"], check=True)


def verify_as_installed(source, folder, *options):
    """Installs the package alone into the folder, and runs `verify` from there, away from the checkout."""
    site = folder / "site"
    pip("install", "--target", site, source)
    assert (site / "matchproof" / "py.typed").exists()
    assert (site / "matchproof" / "app" / "reports" / "templates" / "page.html").exists()
    assert (site / "matchproof" / "proofs" / "lean" / "model" / "Model" / "Finite.lean").exists()
    assert (site / "matchproof" / "lean-toolchain").exists()
    assert not (site / "matchproof" / "tests").exists()
    code = f"import matchproof.app.cli as cli; assert cli.__file__.startswith({str(site)!r}); cli.main()"
    command = [sys.executable, "-c", code, "verify", "--json", *options]
    ran = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)["results"]


@pytest.mark.long
def test_verify_passes_from_a_wheel(tmp_path):
    copy = tmp_path / "any-name"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    pip("wheel", "--wheel-dir", tmp_path, copy)
    results = verify_as_installed(next(tmp_path.glob("*.whl")), tmp_path)
    assert len(results) == 3 * len(IMPLEMENTATIONS)
    assert len({(result["name"], result["engine"]) for result in results}) == len(results)
    for result in results:
        if result["name"] == "da.without-i":
            assert [len(side) for side in result["counterexample"]["market"].values()] == [3, 2, 2]
        elif result["engine"] == "exhaustive":
            assert result["verdict"] == "bounded"
            assert result["size"] == [3, 3]


@pytest.mark.long
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_verify_passes_from_a_git_url(tmp_path):
    """On one market only, since the wheel's test has the long search."""
    results = verify_as_installed(f"git+{ROOT.as_uri()}", tmp_path, ROOT / "examples" / "markets" / "budget-set.json")
    assert {result["name"] for result in results} >= {"da.traditional", "da.unroll", "ttc.menu"}


each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_the_links_and_paths_of_a_page_lead_somewhere(page):
    text = page.read_text()
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            assert anchor in anchors(target), link
    for path in re.findall(rf"`({OUR_PATH})`", text):
        assert (ROOT / path).exists(), path


def test_the_paths_that_the_source_names_exist():
    for source in SOURCES:
        for path in re.findall(rf"(?<![\w/]){OUR_PATH}\.(?:py|md)\b", (ROOT / source).read_text()):
            assert (ROOT / path).exists() or (ROOT / source.parent / path).exists(), source


@pytest.mark.long
@each_page
def test_the_manual(page, tmp_path, monkeypatch):
    """Runs each `$ matchproof` line and each Python block. What a page shows under a command must be printed."""
    text = page.read_text()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "examples")
    for command, shown in re.findall(r"(?m)^\$ matchproof ((?:.*\\\n)*.*)\n((?:(?!\$ |```).*\n)*)", text):
        ran = shell(*shlex.split(command.replace("\\\n", " "), comments=True))
        assert ran.code == int((re.search(r"# exits (\d)", command) or [0, 0])[1]), (command, ran.err)
        for part in re.split(r"\.\.\.|\d+\.\d s|[\d,]+ runs", shown):
            assert " ".join(part.split()) in " ".join(ran.out.split()), command
    for block in re.findall(r"(?s)```python\n(.*?)```", text):
        names = {"__name__": Path(page).stem}
        exec(block, names)
        for test in [value for name, value in names.items() if name.startswith("test_")]:
            test()

"""The layers, the package and the manual."""

import ast
import json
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
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_imports_run_one_way():
    for path in SOURCES:
        for node in ast.walk(ast.parse((ROOT / path).read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(path.parts):
                assert (node.module or "").partition(".")[0] in MAY_IMPORT[path.parts[0]], path


def test_help_loads_no_heavy_library():
    code = (
        "import atexit, sys; from matchproof.app.cli import main; atexit.register(lambda: print(*sys.modules)); main()"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code, "--help"], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "verify" in loaded and not {"z3", "hypothesis", "crosshair", "dask", "distributed"} & {*loaded}


@pytest.mark.long
def test_verify_passes_from_a_wheel_outside_the_checkout(tmp_path):
    copy, site = tmp_path / "any-name", tmp_path / "site"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, copy],
        check=True,
        capture_output=True,
    )
    package = site / "matchproof"
    assert (package / "py.typed").exists() and (package / "app" / "reports" / "templates" / "page.html").exists()
    code = (
        f"import sys; sys.path.insert(0, {str(site)!r}); import matchproof.app.cli as c; "
        f"assert {str(site)!r} in c.__file__; c.main()"
    )
    ran = subprocess.run([sys.executable, "-c", code, "verify", "--json"], cwd=tmp_path, capture_output=True, text=True)
    results = json.loads(ran.stdout)["results"]
    assert ran.returncode == 0 and len({(result["name"], result["engine"]) for result in results}) == len(
        results
    ) == 3 * len(IMPLEMENTATIONS)
    for result in results:
        if result["name"] == "da.without-i":
            assert [len(side) for side in result["counterexample"]["market"].values()] == [3, 2, 2]
        elif result["engine"] == "exhaustive":
            assert (result["verdict"], result["size"]) == ("bounded", [3, 3])


@pytest.mark.long
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual(page, tmp_path, monkeypatch):
    """Runs each `$ matchproof` line and each Python block. What a page shows under a command must be printed."""
    text = page.read_text()
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for path in re.findall(
        r"`((?:harness|office|spec|impls|oracles|proofs|app|tests|bench|examples|docs)/[\w/.-]*)`", text
    ):
        assert (ROOT / path).exists(), path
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

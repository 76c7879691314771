"""`prove --lean`. The tests marked `lean` need Lean itself, and `make lean` runs them."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAMS, ROOT, shell

from matchproof.app import lean_folder
from matchproof.harness.search.search import no_progress
from matchproof.harness.search.workers import Workers
from matchproof.proofs.kernel.axioms import AXIOMS
from matchproof.proofs.kernel.inference import axiom, principle, step
from matchproof.proofs.kernel.principles import SCHEMAS
from matchproof.proofs.kernel.smtlib import Markets
from matchproof.proofs.lean import lake
from matchproof.proofs.lean.project import Proved, project, version
from matchproof.proofs.lean.words import Words
from matchproof.proofs.ledger import THEOREMS
from matchproof.proofs.variables import h, i, m, mu, nu
from matchproof.spec.definitions import stable, wants
from matchproof.spec.logic.connectives import implies, named, same
from matchproof.spec.vocabulary import Applicant, Institution, chooses_before, da, lists, matched, placed, prefers

HEAD = "from matchproof.proofs.language import *\n"
FORBIDDEN = re.compile("sorry|axiom|native_decide")


def needs_lean(test):
    return pytest.mark.lean(pytest.mark.skipif(not shutil.which("lake"), reason="Lean is not installed")(test))


def source_of(proofs):
    claims = [Proved(name, "", proof, proof.markets) for name, proof in proofs.items()]
    return project(claims, Workers(), no_progress)


def written(source, folder):
    for name, text in source.files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def objections(folder, source):
    return lake.Lake(folder, jobs=2).objections(source.theorems)


@pytest.fixture
def no_lean(monkeypatch):
    monkeypatch.setattr(lake, "is_installed", lambda: False)


@pytest.fixture
def mock_lake(monkeypatch, tmp_path):
    def install(script):
        (tmp_path / "bin").mkdir()
        (tmp_path / "bin" / "lake").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / "lake").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")

    return install


def test_without_lean_it_writes_what_one_claim_needs_and_says_how_to_check_it(cli, no_lean):
    ran = cli("prove", "hammond", "da-pareto", "--lean", "out", "--json", "--jobs=1")
    assert ran.code == 0
    assert [result["verdict"] for result in ran.json["results"]] == ["proved", "refuted"]
    assert "checked_by" not in ran.out
    assert "lake build" in ran.err
    assert f"lean4={version()}" in ran.err
    assert re.findall(r"(?m)^theorem (\w+)", Path("out/Statements.lean").read_text()) == ["hammond"]
    assert {file.name for file in Path("out/Model").iterdir()} == {"Finite.lean", "Lists.lean"}
    assert Path("out/lean-toolchain").read_text() == (ROOT / "lean-toolchain").read_text()
    assert not any(FORBIDDEN.search(file.read_text()) for file in Path("out").rglob("*.lean"))


def test_the_hand_written_lean_has_no_gap_and_the_manual_names_its_version():
    files = list((ROOT / "proofs" / "lean" / "model").rglob("*.lean"))
    assert files
    assert [file.name for file in files if FORBIDDEN.search(file.read_text())] == []
    assert f"lean4={version()}`" in (ROOT / "docs" / "lean.md").read_text()


def test_a_second_run_removes_its_own_files_and_no_others(cli, no_lean):
    cli("prove", "hammond", "--lean", "out", "--jobs=1")
    shutil.copy("out/Statements.lean", "out/Mine.lean")
    shutil.copy("out/Statements.lean", "out/Proofs/Mine.lean")
    assert cli("prove", "menu-unique", "--lean", "out", "--jobs=1").code == 0
    assert not list(Path("out/Proofs").glob("*hammond*"))
    assert Path("out/Mine.lean").exists()
    assert Path("out/Proofs/Mine.lean").exists()


@pytest.mark.parametrize(
    "name", ["lakefile.toml", "lakefile.lean", "lean-toolchain", "Definitions.lean", "Proofs/Words.lean"]
)
def test_another_lean_project_is_not_replaced(cli, name):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text("mine")
    ran = cli("prove", "hammond", "--lean", "out")
    assert ran.code == 2
    assert f"did not write out/{name}" in ran.err
    assert [file.read_text() for file in Path("out").rglob("*") if file.is_file()] == ["mine"]


def test_lean_is_refused_with_a_size_or_in_place_of_a_file(cli, write):
    assert "cannot go with --size" in cli("prove", "hammond", "--lean", "out", "--size", "2x2").err
    assert "cannot be made" in cli("prove", "hammond", "--lean", write("file", "")).err


def test_make_lean_says_how_to_get_lean(no_lean):
    with pytest.raises(SystemExit, match="micromamba create"):
        lean_folder.require_lean()


SAYS_IT_IS_FINE = "cat >/dev/null; echo \"'hammond' depends on axioms: [propext]\""


@pytest.mark.parametrize(
    ("script", "why"),
    [
        ("exit 0", "Lean did not accept its statement"),
        (f"{SAYS_IT_IS_FINE}; exit 137", "Lean did not accept it, as Lake failed"),
        (f"{SAYS_IT_IS_FINE}; echo >>Statements.lean", "Statements.lean was not written, or has since been changed"),
    ],
)
def test_silence_a_crash_or_a_changed_file_is_no_acceptance(cli, mock_lake, script, why):
    mock_lake(script)
    ran = cli("prove", "hammond", "--lean", "out", "--json", "--jobs=1")
    (result,) = ran.json["results"]
    assert (ran.code, result["verdict"], result.get("checked_by")) == (3, "unknown", None)
    assert why in result["scope"]


def test_every_report_says_that_lean_checked_it(cli, mock_lake):
    mock_lake(SAYS_IT_IS_FINE)
    ran = cli("prove", "hammond", "--lean", "out", "--jobs=1", "--latex=r.tex", "--html=r.html", "--junit=r.xml")
    for report in [ran.out, *(Path(f"r.{kind}").read_text() for kind in ("tex", "html", "xml"))]:
        assert "checked by lean" in " ".join(report.lower().split())


def test_an_older_statement_that_could_not_be_replaced_is_not_checked(cli, mock_lake, monkeypatch):
    mock_lake(SAYS_IT_IS_FINE)
    assert cli("prove", "hammond", "--lean", "out", "--json", "--jobs=1").json["results"][0]["checked_by"] == "lean"
    monkeypatch.setattr(lean_folder, "write_text", lambda path, text: False)
    assert "checked_by" not in cli("prove", "hammond", "menu-unique", "--lean", "out", "--json", "--jobs=1").out


def test_a_label_that_does_not_fit_its_formula_is_not_believed():
    mislabelled = named("stable", placed(mu, i) | lists(m, i, h), m, mu, i, h)
    truthful = stable(m, da(m))
    words = Words([stable(m, mu), truthful], [mislabelled])
    names = words.naming([m, mu, i, h], {})
    assert words.text(truthful, names) == "stable m (da m)"
    assert words.text(mislabelled, names) == "stable_2 m mu i h"


def test_repeated_arguments_do_not_shape_a_definition():
    words = Words([prefers(m, i, h, h)], [])
    assert words.text(prefers(m, i, h, h), words.naming([m, i, h], {})) == "above (preference m i) h h"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """Two small theorems that share no step, with Lake's cache."""
    source = source_of({name: THEOREMS[name] for name in ("hammond", "menu-unique")})
    folder = written(source, tmp_path_factory.mktemp("built"))
    assert objections(folder, source) == [None, None]
    return folder, source


@pytest.fixture
def cached(built, tmp_path):
    return shutil.copytree(built[0], tmp_path / "out")


PROOF = r"(?s)(?<=:=\n)  have fact_0 .*?(?=\n\n)"
TAMPERING = {
    "statement": (
        "Statements.lean",
        "strategyproof any_mechanism m i ↔",
        "¬strategyproof any_mechanism m i ↔",
        r"its statement \(Statements.lean, line \d+\): Type mismatch",
    ),
    "sorry in a step": ("Proofs/proof_of_hammond.lean", PROOF, "  sorry", r"the step hammond .* uses `sorry`"),
    "sorry in a statement": ("Statements.lean", "  proof_of_hammond .*", "  sorry", r"its statement .* uses `sorry`"),
    "new axiom": (
        "Proofs/proof_of_hammond.lean",
        r"(?s)theorem (proof_of_hammond .*) :=\n.*",
        r"axiom planted : False\ntheorem \1 := planted.elim",
        "its proof, which assumes planted",
    ),
    "missing theorem": ("Statements.lean", "theorem hammond", "theorem other", "its statement: .*Unknown constant"),
}


@needs_lean
@pytest.mark.parametrize("fault", TAMPERING)
def test_lean_rejects_tampering_and_still_accepts_the_other_claim(built, cached, fault):
    file, old, new, why = TAMPERING[fault]
    text, found = re.subn(old, new, (cached / file).read_text(), count=1)
    assert found
    (cached / file).write_text(text)
    tampered, other = objections(cached, built[1])
    assert re.match(why, tampered)
    assert other is None


@needs_lean
def test_a_gap_fails_lake_build_itself(cached):
    file = cached / "Proofs" / "proof_of_hammond.lean"
    file.write_text(re.sub(PROOF, "  sorry", file.read_text(), count=1))
    assert subprocess.run(["lake", "build"], cwd=cached, capture_output=True).returncode == 1


TWO_OF_SIX = """
from functools import reduce
from itertools import combinations

def claim_two_of_six_are_one():
    six = [variable(Applicant, f"applicant{number}") for number in range(6)]
    return reduce(Formula.__or__, (same(a, b) for a, b in combinations(six, 2)))
"""


@needs_lean
def test_lean_rejects_a_false_claim_that_a_hole_in_the_kernel_lets_through(write, tmp_path):
    """The hole cuts long names short, so the solver takes six applicants for one. No small market shows the fault."""
    hole = [sys.executable, PROGRAMS / "with_a_fault.py", "kernel/smtlib.py", "|{symbol} ", "|{symbol[:10]} "]
    prove = [*hole, "prove", write("six.py", HEAD + TWO_OF_SIX), "--jobs=1", "--json"]
    assert json.loads(subprocess.run(prove, capture_output=True).stdout)["results"][0]["verdict"] == "proved"
    ran = subprocess.run([*prove, "--lean", tmp_path / "out"], capture_output=True)
    (result,) = json.loads(ran.stdout)["results"]
    assert (ran.returncode, result["verdict"], result.get("checked_by")) == (3, "unknown", None)
    assert re.search("Lean did not accept the step claim_two_of_six_are_one .*`grind` failed", result["scope"])


def wanted(x, y):
    return wants(m, mu, x, y)


USES = {  # Some of these tests ignore an agent, so that the spec leaves out a quantifier.
    "least-element": [(Applicant, chooses_before, lambda a: placed(mu, a))],
    "pigeonhole": [(wanted,), (lambda x, y: placed(mu, x) & lists(m, x, y),)],
    "closed-walk": [(Institution, lambda g, k: prefers(m, i, g, k), lambda g: placed(mu, g))],
    "cycle-members": [(Applicant, chooses_before), (Institution, lambda g, k: prefers(m, i, g, k))],
    "counting": [
        ((Applicant, Institution), wanted, lambda a, g: matched(mu, a, g), lambda a, _: placed(nu, a)),
        ((Applicant, Applicant, Institution), *[lambda a, b, g: prefers(m, g, a, b)] * 3),
    ],
    "totals": [(side, wanted, lambda a, g: matched(nu, a, g)) for side in (Applicant, Institution)],
}


@needs_lean
def test_every_axiom_and_principle_is_a_theorem_and_a_false_step_is_not(tmp_path):
    proofs = {f"a-{name}": axiom(name) for name in AXIOMS}
    proofs |= {f"p-{name}-{at}": principle(name, *it) for name in SCHEMAS for at, it in enumerate(USES[name])}
    proofs["false"] = step("too-much", "", implies(lists(m, i, h), same(da(m), mu)), axiom("strict-lists"))
    source = source_of(proofs)
    found = dict(zip(proofs, objections(written(source, tmp_path), source), strict=True))
    assert found.pop("false").startswith("the step too-much")
    assert {name: why for name, why in found.items() if why} == {}


@needs_lean
def test_a_theorem_about_one_seat_is_not_accepted_for_more(tmp_path):
    source = project([Proved("wider", "", axiom("ttc-outcome"), Markets.SEATS)], Workers(), no_progress)
    assert "OneSeat" in objections(written(source, tmp_path), source)[0]


@needs_lean
def test_users_claims_go_through_whatever_they_are_called(tmp_path):
    ran = shell("prove", PROGRAMS / "claims_for_lean.py", "--lean", tmp_path, "--json")
    assert {result["name"]: result["scope"] for result in ran.json["results"] if "checked_by" not in result} == {}
    assert ran.code == 0
    lines = [line for file in tmp_path.rglob("*.lean") for line in file.read_text().splitlines()]
    assert {line[:3] for line in lines if "axiom planted" in line} == {"-- "}

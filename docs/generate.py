"""Rewrites the parts of the docs that come from the ledger, after running every claim. With Chromium, also the picture.

python docs/generate.py
"""

import ast
import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from matchproof.app.reports import property_table
from matchproof.harness.check.describe import MEMORY, describe
from matchproof.harness.check.options import CheckOptions
from matchproof.harness.markets.space import Space
from matchproof.harness.search.engines import exhaustive
from matchproof.harness.search.search import no_progress
from matchproof.harness.search.workers import Workers, cores
from matchproof.harness.specs.descriptions import PROPOSING
from matchproof.harness.watchers.observation import observe_built_in
from matchproof.impls import IMPLEMENTATIONS, MECHANISMS
from matchproof.proofs import ledger
from matchproof.proofs.claim import Claim
from matchproof.proofs.descriptions.classes import CLAIMED, picks_an_object
from matchproof.proofs.kernel.axioms import AXIOMS, PRINCIPLES
from matchproof.proofs.kernel.smtlib import Markets
from matchproof.proofs.table import table as tabulate
from matchproof.proofs.variables import m, mu
from matchproof.spec.certificates import trade_free
from matchproof.spec.logic.notation import meanings, readable
from matchproof.spec.mechanism_properties import MECHANISM_PROPERTIES

Results = dict[str, dict[str, Any]]
ROOT = Path(__file__).parent.parent
TRUSTED = [
    *(
        f"proofs/kernel/{name}.py"
        for name in ("inference", "smtlib", "axioms", "principles", "processes", "programs", "solvers")
    ),
    "proofs/verdicts.py",
    "oracles/solving/z3_session.py",
    "harness/targets/forks.py",
    *(f"spec/logic/{name}.py" for name in ("terms", "connectives", "notation")),
    *(
        f"spec/{name}.py"
        for name in ("vocabulary", "choice", "rules/seats", "definitions", "mechanisms", "certificates")
    ),
    *(f"proofs/appendix/{name}.py" for name in ("reading", "akl", "unroll", "augmented", "family")),
]
MATCHPROOF = Path(sys.executable).with_name("matchproof")
CLASSES = {Markets.ONE_SEAT: "one seat", Markets.SEATS: "seats", Markets.ANY_RULE: "any rule"}
FORMS = "menu", "outcome", "menu-in-outcome"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def claims(rows: Sequence[Claim], results: Results) -> str:
    def verdict(result: dict[str, Any]) -> str:
        market = result.get("counterexample", {}).get("market")
        if market and "roommates" in market:
            return f"{result['verdict']}, {len(market['roommates'])} people"
        size = (len(market["preferences"]), len(market["priorities"])) if market else result.get("size")
        if result["verdict"] == "proved":
            return f"proved, {CLASSES[ledger.THEOREMS[result['name']].markets]}"
        return result["verdict"] + (f", {size[0]}x{size[1]}" if size else "")

    def cells(claim: Claim) -> list[str]:
        result = results[claim.name]
        says = f"{claim.says}<br>`{result['statement']}`" if "statement" in result else claim.says
        return [f"`{claim.name}`", says, verdict(result), ", ".join(result.get("trusts", "-"))]

    header = ["Claim", "Says", "Verdict"]
    if any(claim.proof is not None for claim in rows):
        header.append("Trusts")
    return table(header, (cells(claim)[: len(header)] for claim in rows))


def trusted(file: str) -> list[str]:
    source = (ROOT / file).read_text()
    job = (ast.get_docstring(ast.parse(source)) or "").partition("\n")[0]
    return [f"`{file}`", str(source.count("\n")), job]


def words() -> str:
    """What the names in the theorems, the axioms and the certificates stand for. The appendices' are too long."""
    statements = (ledger.THEOREMS[claim.name].statement for claim in (*ledger.MECHANISMS, *ledger.ANY_RULE))
    found = meanings([*statements, *(axiom.formula for axiom in AXIOMS.values()), trade_free(m, mu)], ())
    return "\n".join(f"- `{meaning.replace(' means ', '` means `', 1)}`" for _, meaning in sorted(found.items()))


def is_pick_an_object(name: str, side: int) -> bool:
    """Whether every run shows it, over all 3x2 markets with one seat each and d1 as i."""
    cells = exhaustive.cells(Space(assume=frozenset({"one-seat"})), (3, 2), 10**6)
    runs = (observe_built_in(IMPLEMENTATIONS[name], run.sides, "d1") for cell in cells for run in cell.runs())
    return all(picks_an_object(seen, side) for seen in runs)


def classes() -> str:
    """The paper's table of DA's descriptions. Each is put where `describe` finds that it belongs."""
    cells: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in (name for name in CLAIMED if IMPLEMENTATIONS[name].mechanism == "da"):
        found = describe(CheckOptions(name, ("da",), runs=300), None, no_progress)
        assert found.results[0].verdict == "sampled", name
        for side, proposing in enumerate(PROPOSING):
            if found.criteria[proposing].holds:
                memory = {True: "linear memory", False: "more than linear memory"}[bool(found.criteria[MEMORY].holds)]
                picks = (
                    "" if found.form == "menu" else f", {'not ' * (not is_pick_an_object(name, side))}pick-an-object"
                )
                cells[proposing, found.form].append(f"`{name}`: {memory}{picks}")
    rows = ([side, *("; ".join(cells[side, form]) for form in FORMS)] for side in PROPOSING)
    return table(["", *map(str.capitalize, FORMS)], rows)


def witness(result: dict[str, Any]) -> str:
    found = result["counterexample"]
    market = found["market"]
    lists = [
        f"{x}: {' '.join(row) or '-'}" for side in ("preferences", "priorities") for x, row in market[side].items()
    ]
    seats = "".join(f", {h} has {number} seats" for h, number in market["capacities"].items() if number != 1)
    return f"Witness: `{'; '.join(lists)}`{seats}, and i is {found['applicant']}. {found['reason']}"


def built_in() -> str:
    rows = [CheckOptions(name, tuple(MECHANISM_PROPERTIES)) for name in MECHANISMS]
    header, cells = property_table.header_and_rows(tabulate(rows, False, Workers(cores()), no_progress))
    return table(header, cells)


def pages(results: Results) -> dict[Path, str]:
    groups = "MECHANISMS", "ANY_RULE", "APPENDICES", "TEMPTING", "REAL_RULES", "EXISTENCE", "SAFEGUARDS", "DESCRIPTIONS"
    parts = {name.lower(): claims(getattr(ledger, name), results) for name in groups}
    parts["principles"] = table(["Principle", "Says"], PRINCIPLES.items())
    parts["axioms"] = table(
        ["Axiom", "Says", "For"],
        ([f"`{name}`", f"{it.says}<br>`{readable(it.formula)}`", CLASSES[it.markets]] for name, it in AXIOMS.items()),
    )
    parts["trusted"] = table(["File", "Lines", "Job"], map(trusted, TRUSTED))
    parts["built_in"] = built_in()
    parts["words"] = words()
    parts["classes"] = classes()
    parts |= {claim.name: witness(results[claim.name]) for claim in ledger.PRINTED}
    marked = re.compile(r"(?s)(<!-- generated: (\S+) -->\n).*?(<!-- end -->)")
    files = [Path(__file__).with_name(name) for name in ("ledger.md", "printed.md", "mechanisms.md", "descriptions.md")]
    return {file: marked.sub(lambda it: f"{it[1]}\n{parts[it[2]]}\n\n{it[3]}", file.read_text()) for file in files}


def picture(chromium: str) -> None:
    """The page of the paper's pitfall, at the step where the first rejection cycle closes."""
    with TemporaryDirectory() as folder:
        page, market = Path(folder) / "page.html", ROOT / "examples" / "markets" / "pitfall.json"
        menu = [MATCHPROOF, "menu", market, "--applicant=i", "--mechanism=da.without-i", "--html", page, "--json"]
        steps = json.loads(subprocess.run(menu, capture_output=True, check=True).stdout)["steps"]
        step = next(number for number, sentence in enumerate(steps, 1) if "rejection cycle" in sentence)
        flags = "--headless --no-sandbox --disable-background-networking --hide-scrollbars --window-size=900,460"
        shot = [f"--user-data-dir={folder}", f"--screenshot={ROOT / 'docs' / 'steps.png'}", f"{page.as_uri()}#{step}"]
        subprocess.run([chromium, *flags.split(), *shot], capture_output=True, check=True)


if __name__ == "__main__":
    if chromium := shutil.which("chromium"):
        picture(chromium)
    ran = subprocess.run([MATCHPROOF, "prove", "--json"], stdout=subprocess.PIPE, check=True)
    for page, text in pages({result["name"]: result for result in json.loads(ran.stdout)["results"]}).items():
        page.write_text(text)

"""Times `exists` on known results and `table` on each mechanism, and holds the search to the logic.

python bench/mechanisms.py
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from time import monotonic
from typing import Any

BUILT_IN = ["da", "ipda", "ttc", "sd", "boston"]
QUESTIONS = [
    "stable pareto",
    "stable strategyproof institution-strategyproof",
    "stable strategyproof institution-strategyproof --assume complete",
    "pareto strategyproof dominates-da",
    "stable non-bossy institution-non-bossy",
    "stable strategyproof",
    "stable non-bossy",
]
AS_A_FUNCTION = """
def {0}(preferences, priorities, capacities):
    return matchproof.run(matchproof.Market(preferences, priorities, capacities), "{0}")
"""


def timed(*words: str) -> tuple[Any, str]:
    start = monotonic()
    ran = subprocess.run([Path(sys.executable).with_name("matchproof"), *words, "--json"], capture_output=True)
    return json.loads(ran.stdout), f"{monotonic() - start:.0f} s"


def refuted(table: Any) -> set[tuple[str, str]]:
    return {(it["name"].rpartition(":")[2], it["against"]) for it in table["results"] if it["verdict"] == "refuted"}


if __name__ == "__main__":
    print("| `exists` | Answer | Markets | Wall time |\n|---|---|---|---|")
    for question in QUESTIONS:
        it, seconds = timed("exists", *question.split())
        size = "x".join(map(str, it["size"]))
        print(f"| `{question}` | {it['answer']}, {size} | {len(it.get('markets', ())) or ''} | {seconds} |")
    by_logic, seconds = timed("table", *BUILT_IN)
    print(f"\ntable on the built-in mechanisms: {seconds}")
    print("table on the example:", timed("table", f"{Path(__file__).parent.parent}/examples/clinch.py:clinch")[1])
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plain.py")
        file.write_text("import matchproof\n" + "".join(map(AS_A_FUNCTION.format, BUILT_IN)))
        by_search = timed("table", *(f"{file}:{name}" for name in BUILT_IN))[0]
    known, found = refuted(by_logic), refuted(by_search)
    print(f"As functions, the search finds {len(known & found)} of the {len(known)} failures that the logic finds.")
    print("Missed:", sorted(known - found), "Beyond them:", sorted(found - known))

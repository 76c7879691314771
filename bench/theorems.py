"""Times `matchproof prove` on the theorems that are proved for every size, with each solver.

    python bench/theorems.py   # It needs the `cvc5` extra.

It exits 1 unless each solver proves them all within two minutes.
"""

import json
import subprocess
import sys
from pathlib import Path
from time import monotonic

from matchproof.proofs.ledger import APPENDICES, THEOREMS

MATCHPROOF = Path(sys.executable).with_name("matchproof")
TARGET_SECONDS = 120


def seconds_to_prove(names: list[str], solver: str) -> float:
    began = monotonic()
    ran = subprocess.run([MATCHPROOF, "prove", *names, "--solver", solver, "--json"], capture_output=True, check=True)
    if unproved := [result["name"] for result in json.loads(ran.stdout)["results"] if result["verdict"] != "proved"]:
        sys.exit(f"{solver} did not prove {', '.join(unproved)}")
    return monotonic() - began


def main() -> None:
    groups = {f"All {len(THEOREMS)}": list(THEOREMS)} | {f"`{claim.name}`": [claim.name] for claim in APPENDICES}
    slowest = 0.0
    print("| Theorems | Z3 | cvc5 |\n|---|---|---|")
    for title, names in groups.items():
        by_z3, by_cvc5 = (seconds_to_prove(names, solver) for solver in ("z3", "cvc5"))
        slowest = max(slowest, by_z3, by_cvc5)
        print(f"| {title} | {by_z3:.0f} s | {by_cvc5:.0f} s |", flush=True)
    sys.exit(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    main()

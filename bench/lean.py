"""Times `matchproof prove --lean` from a new folder, on every proved claim and on one alone.

    python bench/lean.py   # It needs Lean's `lake` on the PATH.

It exits 1 unless Lean accepts them all within fifteen minutes.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from matchproof.proofs.ledger import THEOREMS

MATCHPROOF = Path(sys.executable).with_name("matchproof")
LEAVING = Path(__file__).parents[1] / "examples" / "leaving.py"
TARGET_SECONDS = 15 * 60


def seconds_to_check(claims: list[str]) -> float:
    began = monotonic()
    with TemporaryDirectory() as folder:
        ran = subprocess.run([MATCHPROOF, "prove", *claims, "--lean", folder, "--json"], stdout=subprocess.PIPE)
    if unchecked := [result["name"] for result in json.loads(ran.stdout)["results"] if "checked_by" not in result]:
        sys.exit(f"Lean did not accept {', '.join(unchecked)}")
    return monotonic() - began


def main() -> None:
    print(f"da-strategyproof alone: {seconds_to_check(['da-strategyproof']):.0f} s", flush=True)
    seconds = seconds_to_check([*THEOREMS, str(LEAVING)])
    print(f"All {len(THEOREMS)} theorems and {LEAVING.name}: {seconds:.0f} s")
    sys.exit(seconds > TARGET_SECONDS)


if __name__ == "__main__":
    main()

"""How long `describe` takes on each description in `examples/descriptions/`. Run `python bench/describing.py`."""

import json
import subprocess
import sys
from pathlib import Path
from time import perf_counter

FOLDER = Path(__file__).parent.parent / "examples" / "descriptions"
# For each mechanism, the right descriptions and the wrong ones.
EXAMPLES = {
    "da": (
        ["traditional", "menu", "remember_all"],
        ["applicants_propose", "peeks", "starts_again", "compares", "keeps_a_diary"],
    ),
    "ttc": (["trading"], ["trades_too_little"]),
    "sd": (["in_turn"], ["shows_too_soon"]),
}


def time_one(target: str, mechanism: str) -> None:
    command = [Path(sys.executable).with_name("matchproof"), "describe", target, "--mechanism", mechanism, "--json"]
    start = perf_counter()
    ran = subprocess.run(command, cwd=FOLDER, capture_output=True, check=False)
    met = [name for name, holds in json.loads(ran.stdout)["criteria"].items() if holds]
    print(f"{target:28} {perf_counter() - start:5.1f} s  exit {ran.returncode}  {', '.join(met)}", flush=True)


if __name__ == "__main__":
    for mechanism, (right, wrong) in EXAMPLES.items():
        for target in [*(f"right.py:{name}" for name in right), *(f"wrong.py:{name}" for name in wrong)]:
            time_one(target, mechanism)

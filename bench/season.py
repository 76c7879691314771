"""Imports one table of 840,000 applications, and writes every applicant's page.

python bench/season.py
"""

import csv
import random
import subprocess
import sys
import tempfile
from itertools import accumulate
from pathlib import Path
from time import monotonic

from city import HERE, MATCHPROOF, market, measure

COLUMNS = "--applicant-column student --institution-column school --rank-column choice --group-column low-income"


def write_tables(folder: Path, applicants: int) -> None:
    """As in `city`: lists of 12, and a school of 100 seats for each 100 applicants. 30 of those are reserved."""
    rng, schools = random.Random(0), [f"school{k}" for k in range(applicants // 100)]
    popularity = list(accumulate(1 + 4 * k / len(schools) for k in range(len(schools))))
    with (folder / "applications.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["student", "school", "choice", "sibling", "zone", "lottery", "low-income"])
        for k, luck in enumerate(rng.sample(range(applicants), applicants)):
            is_poor = "yes" if rng.random() < 1 / 3 else "no"
            for rank, h in enumerate(list(dict.fromkeys(rng.choices(schools, cum_weights=popularity, k=60)))[:12], 1):
                sibling, zone = ("yes" if rng.random() < share else "" for share in (0.02, 0.1))
                table.writerow([f"student{k}", h, rank, sibling, zone, luck, is_poor])
    pools = "".join(f"{h},reserved,30,low-income,anyone\n{h},open,70,,\n" for h in schools)
    (folder / "pools.csv").write_text(f"institution,pool,seats,for,unfilled\n{pools}")


def importing(folder: Path, applicants: int) -> list[str]:
    subprocess.run([sys.executable, __file__, folder, str(applicants)], check=True)
    files = [
        "--preferences",
        folder / "applications.csv",
        "--pools",
        folder / "pools.csv",
        "--output",
        folder / "m.json",
    ]
    return [
        MATCHPROOF,
        "import",
        *map(str, files),
        *COLUMNS.split(),
        "--priority",
        "sibling:high,zone:high,lottery:low",
    ]


def main(folder: Path) -> None:
    scratch = folder / "scratch"
    print("| Applicants: command | CPU time | Times the baseline | Peak memory |\n|---|---|---|---|")
    baseline = [sys.executable, str(HERE / "baseline.py"), market(folder, 70_000, 700, 100)]
    base = measure("70,000: baseline", baseline, scratch).seconds
    small = measure("7,000: `import`", importing(folder, 7_000), scratch)
    large = measure("70,000: `import`", importing(folder, 70_000), scratch, base)
    start = monotonic()
    pages = [MATCHPROOF, "explain", str(folder / "m.json"), "--all", "--html", str(folder / "pages")]
    measure("70,000: `explain --all`", pages, scratch, base, repeats=1)
    wall, growth = monotonic() - start, large.seconds / small.seconds
    print(f"The pages take {wall:.0f} s of wall time. Ten times the rows costs {growth:.1f} times the time")
    if large.seconds > 15 * base or large.megabytes > 1024 or wall > 120 or growth > 15:
        raise SystemExit("that is over the targets of 15 baselines in 1 GB, 120 s, and 15 times")


if __name__ == "__main__":
    if sys.argv[1:]:
        write_tables(Path(sys.argv[1]), int(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as name:
            main(Path(name))

"""CPU time and peak memory of whole commands on a city's market, against a tight plain-Python DA.

python bench/city.py [city] [scale] [country] [peers] [cyclic] [rules] [menus]
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
MATCHPROOF = str(Path(sys.executable).with_name("matchproof"))
PEER = """
import json, pathlib, runpy, sys, threading
def solve():
    print(json.dumps(runpy.run_path(sys.argv[1])["da"](**json.loads(pathlib.Path(sys.argv[2]).read_text()))))
sys.setrecursionlimit(10**6)
threading.stack_size(2**29)
threading.Thread(target=solve).start()
"""


def write_market(path: Path, applicants: int, schools: int, seats: int, skew: int = 5) -> None:
    """Lists of 12. The most popular school is listed `skew` times as often as the least, and priorities are random."""
    rng, names = random.Random(0), [f"school{k}" for k in range(schools)]
    popularity = list(accumulate(1 + (skew - 1) * k / schools for k in range(schools)))
    preferences, priorities = {}, {h: [] for h in names}
    for a in (f"student{k}" for k in range(applicants)):
        preferences[a] = list(dict.fromkeys(rng.choices(names, cum_weights=popularity, k=40)))[:12]
        for h in preferences[a]:
            priorities[h].append(a)
    for row in priorities.values():
        rng.shuffle(row)
    path.write_text(
        json.dumps({"preferences": preferences, "priorities": priorities, "capacities": dict.fromkeys(names, seats)})
    )


def write_cyclic(path: Path, n: int) -> None:
    """Complete lists, each the one before it turned by a place. There are n stable matchings."""
    preferences = {f"d{a}": [f"h{(a + k) % n}" for k in range(n)] for a in range(n)}
    priorities = {f"h{h}": [f"d{(h + 1 + k) % n}" for k in range(n)] for h in range(n)}
    path.write_text(json.dumps({"preferences": preferences, "priorities": priorities}))


def write_rules(plain: Path, path: Path, kind: str) -> None:
    """A third of the applicants are in a group, with 30 seats at each school. Or schools share seats in fives."""
    data, rng = json.loads(plain.read_text()), random.Random(0)
    if kind == "shared":
        luck = {a: rng.random() for a in data["preferences"]}
        schools = list(data["priorities"])
        data["priorities"] = {h: sorted(row, key=luck.get) for h, row in data["priorities"].items()}
        data["shared"] = {}
        for at in range(0, len(schools), 5):
            five = schools[at : at + 5]
            order = sorted({a for h in five for a in data["priorities"][h]}, key=luck.get)
            data["shared"][f"owner{at}"] = {"institutions": five, "seats": 450, "priority": order}
    else:
        data["groups"] = {"low-income": [a for a in data["preferences"] if rng.random() < 1 / 3]}
        reserve = {"name": "reserved", "seats": 30, "for": "low-income", "unfilled": kind}
        data["pools"] = {h: [reserve, {"name": "open", "seats": 70}] for h in data["priorities"]}
    path.write_text(json.dumps(data))


def market(folder: Path, *shape: int) -> str:
    """Made in another process, whose memory the measured commands then do not inherit."""
    path = folder / f"{shape}.json"
    if not path.exists():
        subprocess.run([sys.executable, __file__, "write", path, *map(str, shape)], check=True)
    return str(path)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(label: str, command: list[str], output: Path, baseline: float = 0, repeats: int = 3) -> Cost:
    """The least CPU time of a few runs."""
    runs = []
    for _ in range(repeats):
        with output.open("w") as file:
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=file).pid, 0)
        if status:
            raise SystemExit(f"{label} failed")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    seconds, megabytes = min(runs)
    print(
        f"| {label} | {seconds:.2f} s | {f'{seconds / baseline:.1f}' if baseline else ''} | {megabytes:,.0f} MB |",
        flush=True,
    )
    return Cost(seconds, megabytes)


def commands(folder: Path, path: str, size: str, which: int, repeats: int = 3) -> list[float]:
    expected, result, scratch = folder / "baseline.json", folder / "result.json", folder / "scratch"
    base = measure(f"{size}: baseline", [sys.executable, str(HERE / "baseline.py"), path], expected, 0, repeats).seconds
    rows = [
        ["run"],
        ["audit", str(result)],
        ["menu", "--all"],
        ["menu", "--all", "--mechanism", "ttc"],
        ["run", "--mechanism", "ttc"],
        ["run", "--mechanism", "sd"],
    ]
    rows += [["explain", "--applicant", "student7", "--mechanism", name] for name in ("da", "ttc")]
    rows += [["menu", "--all", "--mechanism", name] for name in ("ipda", "boston")]
    times = []
    for name, *options in rows[:which]:
        label = " ".join([name, *options]).replace(str(result), "").replace("--applicant student7 ", "").strip()
        output = result if label == "run" else scratch
        cost = measure(f"{size}: `{label}`", [MATCHPROOF, name, path, *options, "--json"], output, base, repeats)
        times.append(cost.seconds)
    if subprocess.run(["cmp", "-s", expected, result]).returncode:
        raise SystemExit("matchproof and the baseline disagree")
    return times


def cyclic(folder: Path, n: int) -> None:
    path, scratch = str(folder / "cyclic.json"), folder / "scratch"
    subprocess.run([sys.executable, __file__, "write-cyclic", path, str(n)], check=True)
    run = measure(f"{n:,}, cyclic: `run`", [MATCHPROOF, "run", path, "--json"], scratch, repeats=1)
    menus = measure(f"{n:,}, cyclic: `menu --all`", [MATCHPROOF, "menu", path, "--all", "--json"], scratch, repeats=1)
    ratio = menus.megabytes / run.megabytes
    print(f"All menus take {ratio:.1f} times the memory of `run`")
    if ratio > 3:
        raise SystemExit("that is over the target of 3")


def rules(folder: Path) -> None:
    plain = market(folder, 70_000, 700, 100)
    result = folder / "result.json"
    scratch = folder / "scratch"
    paths = {"plain": plain}
    for label, kind in (("two pools", "anyone"), ("seats that pass on", "open"), ("shared seats", "shared")):
        paths[label] = str(folder / f"{kind}.json")
        subprocess.run([sys.executable, __file__, "write-rules", plain, paths[label], kind], check=True)

    def cost(label: str, name: str, *options: str) -> Cost:
        command = [MATCHPROOF, name, paths[label], *options, "--json"]
        shown = " ".join([name, *(option for option in options if option.startswith("--"))])
        return measure(f"70,000, {label}: `{shown}`", command, result if name == "run" else scratch)

    before = cost("plain", "run"), cost("plain", "audit", str(result))
    after = cost("two pools", "run"), cost("two pools", "audit", str(result)), cost("two pools", "menu", "--all")
    for label in ("seats that pass on", "shared seats"):
        cost(label, "menu", "--applicant", "student7")
    run, audit, all_menus = (new.seconds / old.seconds for new, old in zip(after, (*before, before[0]), strict=True))
    print(f"With pools, `run` takes {run:.1f} times as long, `audit` {audit:.1f}, and menus {all_menus:.1f} plain runs")
    if max(run, audit) > 2 or all_menus > 5 or after[2].megabytes > 700:
        raise SystemExit("that is over the targets of 2, 2 and 5, in 700 MB")


def menus(folder: Path) -> None:
    """Where seats pass on or are shared, each applicant's menu takes a match without her."""
    path, scratch = str(folder / "rules.json"), folder / "scratch"
    for label, kind in (("seats that pass on", "open"), ("shared seats", "shared")):
        for applicants in (400, 2_000, 7_000):
            plain = market(folder, applicants, applicants // 100, 100)
            subprocess.run([sys.executable, __file__, "write-rules", plain, path, kind], check=True)
            for name, *options in (["menu", "--json"], ["explain", "--html", str(folder / f"{kind}{applicants}")]):
                command = [MATCHPROOF, name, path, "--all", *options]
                measure(f"{applicants:,}, {label}: `{name} --all`", command, scratch, repeats=1)


def main(parts: list[str]) -> None:
    print("| Applicants: command | CPU time | Times the baseline | Peak memory |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "city" in parts:
            large = commands(folder, market(folder, 70_000, 700, 100), "70,000", 10)
            commands(folder, market(folder, 70_000, 700, 100, 1), "70,000, even demand", 3)
        if {"city", "scale"} <= {*parts}:
            small = commands(folder, market(folder, 7_000, 70, 100), "7,000", 3)
            print(
                "Ten times the applicants costs",
                ", ".join(f"{b / a:.1f}" for a, b in zip(small, large, strict=False)),
                "times the time",
            )
        if "country" in parts:
            commands(folder, market(folder, 450_000, 67_000, 7), "450,000", 2, 1)
        if "peers" in parts:
            path = market(folder, 3_000, 30, 100)
            commands(folder, path, "3,000", 1)
            for peer in ("matching", "algmatch"):
                adapter = str(HERE.parent / "examples" / "peers" / f"with_{peer}.py")
                measure(f"3,000: {peer}", [sys.executable, "-c", PEER, adapter, path], folder / "scratch", repeats=1)
        if "cyclic" in parts:
            cyclic(folder, 1_000)
        if "rules" in parts:
            rules(folder)
        if "menus" in parts:
            menus(folder)


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write_market(Path(sys.argv[2]), *map(int, sys.argv[3:]))
    elif sys.argv[1:2] == ["write-cyclic"]:
        write_cyclic(Path(sys.argv[2]), int(sys.argv[3]))
    elif sys.argv[1:2] == ["write-rules"]:
        write_rules(Path(sys.argv[2]), Path(sys.argv[3]), sys.argv[4])
    else:
        main(sys.argv[1:] or ["city", "scale", "country", "peers", "cyclic", "rules", "menus"])

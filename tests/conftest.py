import json
import signal
import subprocess
import sys
from itertools import permutations, product
from pathlib import Path
from random import Random
from typing import NamedTuple

import pytest

from matchproof import Market
from matchproof.app.cli import main
from matchproof.harness.markets.random_markets import random_market, random_size
from matchproof.harness.markets.space import Space
from matchproof.harness.search.engines.catalogue import ENGINES
from matchproof.spec.markets.lists import Sides, Written
from matchproof.spec.markets.market import numbered

ROOT = Path(__file__).parent.parent
PROGRAMS = ROOT / "tests" / "programs"
TABLES = ROOT / "tests" / "office" / "tables"
DATA = ROOT.parent / "shared" / "data"
MATCHPROOF = str(Path(sys.executable).with_name("matchproof"))
PITFALL = Market.load(ROOT / "examples" / "markets" / "pitfall.json")
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data sets are not beside this checkout")

# A shell's background job ignores Ctrl-C, and the commands that the tests interrupt would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def sample(count, most, *assume, rules=(), ties=False):
    rng = Random(most)
    space = Space(assume=frozenset(assume), rules=tuple((kind, None) for kind in rules), ties=ties)
    return [random_market(rng, space, random_size(rng, most)) for _ in range(count)]


def shell(*words, **options):
    done = subprocess.run([MATCHPROOF, *map(str, words)], capture_output=True, text=True, timeout=1200, **options)
    return Ran(done.returncode, done.stdout, done.stderr)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """The command line, in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.disable", lambda: None)
    monkeypatch.setattr("matchproof.app.interrupts.watch", lambda guarded: None)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["matchproof", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Ran(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def brief(monkeypatch):
    """A default search ends soon after it has met every kind of market."""
    for name in ("auto", "hypothesis", "stress"):
        monkeypatch.setitem(ENGINES, name, ENGINES[name]._replace(runs=300))


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        content = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def complete_markets(n, m):
    applicants, institutions = numbered(n, m)
    wishes = [
        Written(dict(zip(applicants, rows, strict=True))) for rows in product(permutations(institutions), repeat=n)
    ]
    ranks = [
        Written(dict(zip(institutions, rows, strict=True))) for rows in product(permutations(applicants), repeat=m)
    ]
    return [Sides(*both) for both in product(wishes, ranks)]

"""The claim `proof-invariants`: chooses the markets on which the Python is compared with what the proofs are about.

The comparisons are in `code_follows_processes.py`, `code_follows_programs.py` and `constructions.py`. The samples must
take every rule of the two programs, since a rule that no run takes has not been compared with anything.
"""

from functools import partial

from ...harness.markets.lazy import each
from ...harness.markets.space import Space
from ...harness.result import Failure, MarketTest, Result
from ...spec.markets.market import Market
from ...spec.rules import RULE_FORMATS
from ...spec.text.quoting import listing
from ..claim import ONE_SEAT, ClaimRun
from ..descriptions.memory import HardFamily
from ..theorems.appendices.rule_by_rule import rule_words
from .code_follows_processes import follows_the_proofs
from .code_follows_programs import akl_follows, unroll_follows
from .constructions import FAMILY_SIZES, augmented_follows, outside_the_family
from .records import PROGRAMS

_ON_MUTUAL_LISTS = "AKL, the unroll DAG and the augmented market also on all of 3x2 and 2x3 with no one-sided listings"
_WITH_LONG_CHAINS = (3, 3), (4, 4), (4, 3), (3, 4)  # A rotation that leaves part of its chain needs at least 3x3.


def _by_each(market: Market, *tests: MarketTest) -> Failure | None:
    """In an exhaustive search, each test gets its own runs. Otherwise their orders of picks would multiply."""
    return next(filter(None, (test(market) for test in each(market, tests))), None)


def _one_seat_follows(market: Market) -> Failure | None:
    return _by_each(market, follows_the_proofs, follows_the_appendices)


def follows_the_appendices(market: Market, taken: set[str] | None = None) -> Failure | None:
    """Each rule of a program that is taken on this market is added to `taken`."""
    return _by_each(market, partial(akl_follows, taken=taken), partial(unroll_follows, taken=taken), augmented_follows)


def proof_invariants(run: ClaimRun) -> Result:
    size = run.settings.size or ((3, 2) if run.settings.deep else (2, 2))
    result = run.exhaust(_one_seat_follows, size)
    if result.verdict == "bounded" and not run.settings.size:
        mutual = run.exhaust(follows_the_appendices, (3, 3), ONE_SEAT | {"mutual"}, only=((3, 2), (2, 3)))
        result = result.noting(_ON_MUTUAL_LISTS) if mutual.verdict == "bounded" else mutual
    if result.verdict == "refuted":
        return result
    rules, taken = tuple((kind, None) for kind in RULE_FORMATS), set[str]()
    spaces = Space((4, 3), ONE_SEAT), Space((4, 3)), Space((4, 3), rules=rules)
    samples = [run.sample(follows_the_proofs, space) for space in spaces]
    of_appendices = run.sample(partial(follows_the_appendices, taken=taken), Space((4, 4), ONE_SEAT), _WITH_LONG_CHAINS)
    if found := next((tally.found for tally in (*samples, of_appendices) if tally.found), None):
        return run.result("refuted", "sampling", "found on a random market", counterexample=found)
    if why := next(filter(None, (outside_the_family(HardFamily(n)) for n in FAMILY_SIZES)), None):
        return run.result("refuted", "sampling", why)
    if untaken := {word for program in PROGRAMS for word in rule_words(program)} - taken:
        return run.result("unknown", "sampling", f"no sampled run took the rule {min(untaken)}")
    return result.noting(
        "in every order of picks",
        f"DA and TTC also on {sum(tally.runs for tally in samples)} random markets up to 4x3, of which a third have "
        "more seats, and a third pools or shared seats",
        f"the other three also on {of_appendices.runs} up to 4x4, whose runs take all {len(taken)} kinds of step",
        f"the lower bound's markets are in the proof's family at n = {listing(map(str, FAMILY_SIZES))}",
    )

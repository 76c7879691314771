"""Written against the API of commit 68625cf, and passing there. It must never need a change."""

import json
from pathlib import Path

import matchproof
from matchproof import BadInput, Market

HERE = Path(__file__).parent


def swapped(preferences, priorities, capacities):
    return matchproof.run(Market(preferences, priorities, capacities), "ipda")


market = Market.load(HERE / "market.json")
assert market.priorities["south"] == ("bo", "ana") and market.capacities == {"north": 1, "south": 1}
assert market == Market.load(HERE / "market.json") != Market(market.preferences, market.priorities, {"north": 2})
matching = matchproof.run(market, "da.unroll", applicant="bo")
assert matching == matchproof.run(market) == {"ana": "north", "bo": "south"}
assert matchproof.menu(market, "ana", "ttc") == frozenset({"north"})
assert matchproof.audit(HERE / "market.json", matching) == []
finding = matchproof.audit(market, {"ana": "north"}, "da")[0]
assert (finding.kind, finding["applicant"], finding.institution) == ("empty-seat", "bo", "south")

result = matchproof.check(swapped, "da", assume=["one-seat"], engine="auto", budget=3, size="4x4", timeout=2, seed=1)
assert result.verdict == result["verdict"] == "refuted" and result.replay
assert {"market", "applicant", "expected", "actual", "reason"} <= result.to_json()["counterexample"].keys()
assert {"name", "verdict", "expected", "engine", "scope", "seconds", "seed", "runs"} <= result.to_json().keys()
assert matchproof.check("da.akl", against="da", size=(2, 1), jobs=1)["size"] == [2, 1]

for name in ("saved.json", "result.json"):
    stored = json.loads((HERE / name).read_text())
    again = matchproof.check(swapped, against="da", replay=HERE / name)
    assert again["counterexample"]["market"] == stored.get("counterexample", stored)["market"]
    matchproof.assert_conforms("da", against="da", replay=HERE / name)

try:
    Market({"a": ["nowhere"]}, {})
except ValueError as error:
    assert isinstance(error, BadInput)
matchproof.strategies.markets(size="3x3", assume=["mutual"]).validate()

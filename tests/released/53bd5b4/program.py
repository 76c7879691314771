"""Written against the API of commit 53bd5b4, and passing there. It must never need a change."""

import json
import runpy
from pathlib import Path

import matchproof
from matchproof import Market

HERE = Path(__file__).parent
code = runpy.run_path(str(HERE / "targets.py"))

stored = json.loads((HERE / "market.json").read_text())
market = Market.load(HERE / "market.json")
assert market == Market(**stored)
assert market != Market(**stored | {"shared": None})
assert market.groups == {"low-income": ("cy",)}
assert market.pools["north"][0]["for"] == "low-income"
assert market.shared["supervisor-1"]["institutions"] == ("lab", "desk")
assert Market(stored["preferences"], stored["priorities"]).pools == {}

matching = matchproof.run(market)
assert matching == {"ana": "north", "bo": None, "cy": "north", "dee": "desk"}
assert matchproof.menu(market, "cy", "da.by-rule") == {"north", "desk"}
assert matchproof.audit(market, matching) == []
assert "over-shared" in [finding.kind for finding in matchproof.audit(market, {"ana": "lab", "dee": "desk"})]
plain = Market(stored["preferences"], stored["priorities"])
assert matchproof.run(plain, code["boston"]) == matchproof.run(plain, "boston")

result = matchproof.check(code["forgets_reserves"], "da", first=True)
assert result.verdict == "refuted"
assert result["against"] == "da"
assert result["findings"][0] == result["counterexample"]
assert {"market", "expected", "actual", "reason", "minimal", "against"} <= result["counterexample"].keys()
assert "passes_with" in result.to_json()

for against in (code["places_someone"], code["lists_her_match"], ["pareto", "non-bossy"]):
    assert matchproof.check("ttc", against=against, size="2x1", min_size="1x1").verdict == "bounded"

for name, target, against in (
    ("saved-pools.json", "forgets_reserves", "da"),
    ("saved-shared.json", "forgets_shared_seats", "da"),
    ("result.json", "boston", "strategyproof"),
):
    saved = json.loads((HERE / name).read_text())
    again = matchproof.check(code[target], against=against, replay=HERE / name)
    assert again["counterexample"]["market"] == saved.get("counterexample", saved)["market"]
matchproof.assert_conforms(code["reserves"], against="da", replay=HERE / "saved-pools.json")

"""matchproof says whether matching code, a finished match or a claim about matching is right.

    import matchproof

    matchproof.assert_conforms(my_da, against="da")  # In a test. `check` returns the result and raises no failure.

    market = matchproof.Market.load("market.json")
    matching = matchproof.run(market, "da")
    matchproof.menu(market, "ana")  # The institutions that ana could get.
    matchproof.audit(market, matching)  # What is wrong with a matching: here, nothing.

The names in `__all__` are the public API, together with `matchproof.proofs.language`. Bad input raises `BadInput`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import strategies
    from .app.api.checking import assert_conforms, check
    from .app.api.markets import audit, menu, run, stable_matchings
    from .harness.result import assume
    from .spec.markets.market import Market
    from .spec.text.errors import BadInput

__all__ = [
    "BadInput",
    "Market",
    "assert_conforms",
    "assume",
    "audit",
    "check",
    "menu",
    "run",
    "stable_matchings",
    "strategies",
]
_HOMES = {
    **dict.fromkeys(["audit", "menu", "run", "stable_matchings"], "app.api.markets"),
    **dict.fromkeys(["assert_conforms", "check"], "app.api.checking"),
    "assume": "harness.result",
    "BadInput": "spec.text.errors",
    "Market": "spec.markets.market",
}


def __getattr__(name: str) -> Any:
    """Loads each public name on first use, so that `import matchproof` is quick."""
    if name == "strategies":
        return import_module(".strategies", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__

"""What holds of the menus of every mechanism (sec:def-menu).

Suppose that i always gets her favourite from one set, which her report does not change. Then no lie can beat the truth.
That set must also be her menu: she gets nothing outside it, and wins any h in it by listing only h. The proofs for DA
and TTC each find such a set, and then use `exposes` and `menu_unique` or `singleton_menu`.
"""

from ...spec.definitions import Menu, gets_favourite, on_menu, strategyproof
from ...spec.logic.connectives import every, implies, same
from ...spec.logic.terms import Formula, declare
from ...spec.vocabulary import Institution, Mechanism, Preference, matched, mechanism, only, reporting
from ..kernel.inference import Proof, axiom
from ..variables import h, i, m
from .choice_functions import any_rule
from .finite import STRICT

SHORT, REPORT, RETRACT = map(axiom, ("short-lists", "report", "retract"))
_step = any_rule()
# No axiom speaks of these two, so they stand for any mechanism and any set of institutions.
any_mechanism = mechanism("any_mechanism")
any_set = declare("any_set", Formula, (Institution,))


def describes(f: Mechanism, menu: Menu) -> Formula:
    """Whatever i reports, she gets her favourite from this one set."""
    return every(gets_favourite(f, reporting(m, i, r), i, menu) for r in Preference)


def menu_unique(name: str, f: Mechanism, menu: Menu) -> Proof:
    return _step(
        name,
        "A set from which i always gets her favourite is her menu, since listing h alone wins any h in it.",
        implies(describes(f, menu), same(on_menu(f, m, i, h), menu(h))),
        STRICT,
        SHORT,
        REPORT.at(r=only(h)),
    )


def exposes(name: str, f: Mechanism, menu: Menu) -> Proof:
    return _step(
        name,
        "If i always gets her favourite from one set, then no report beats the truth.",
        implies(describes(f, menu), strategyproof(f, m, i)),
        axiom("truth"),
    )


def singleton_menu(name: str, f: Mechanism) -> Proof:
    single = reporting(m, i, only(h))
    return _step(
        name,
        "If some report wins h, then so does listing h alone, or that report would be a profitable lie.",
        implies(strategyproof(f, single, i), same(on_menu(f, m, i, h), matched(f(single), i, h))),
        STRICT,
        SHORT,
        REPORT.at(r=only(h)),
        RETRACT.at(r=only(h)),
    )


_BEST_ON_MENU = gets_favourite(any_mechanism, m, i, lambda g: on_menu(any_mechanism, m, i, g))
HAMMOND = _step(
    "hammond",
    "No report beats the truth exactly when the truth wins the best of what any report wins.",
    same(strategyproof(any_mechanism, m, i), _BEST_ON_MENU),
    axiom("truth"),
)
MENU_UNIQUE = menu_unique("menu-unique", any_mechanism, any_set)
SINGLETON_MENU = singleton_menu("singleton-menu", any_mechanism)

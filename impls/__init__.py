"""The paper's algorithms, one to a file, and the table that names them."""

from dataclasses import replace
from functools import partial

from ..spec.mechanisms import RULES
from ..text.errors import BadInput
from ..text.quoting import quoted, suggestion
from . import (
    akl,
    all_menus,
    augmented,
    boston,
    boston_menus,
    da,
    da_menu,
    ipda,
    remember_all,
    sd,
    ttc,
    ttc_all_menus,
    ttc_menu,
    unroll,
    without_i,
)
from .brute_force import singleton_menu
from .implementation import Implementation

_SINGLETONS = "ex:generic-mtr-matching"

IMPLEMENTATIONS = {
    row.name: row
    for row in (
        Implementation("da.traditional", "def:DA", da.da),
        Implementation("da.menu", "alg:Phpm", menu_step=da_menu.da_menu),
        Implementation("da.brute-force", _SINGLETONS, menu_step=partial(singleton_menu, da.da)),
        Implementation("da.akl", "alg:AKL-alg", akl.akl, one_seat=True),
        Implementation("da.augmented", "alg:dpdaMenu", menu_step=augmented.augmented_menu, one_seat=True),
        Implementation("da.unroll", "alg:hpda-mtr", menu_in_outcome=unroll.unroll, one_seat=True),
        Implementation("da.remember-all", "after thrm:MTR-DA-LB", menu_in_outcome=remember_all.remember_all),
        Implementation("da.all-menus", "not in the paper", every_menu=all_menus.all_menus),
        Implementation("ipda.traditional", "def:DA", ipda.ipda),
        Implementation("ttc.traditional", "def:TTC", ttc.ttc),
        Implementation("ttc.menu", "alg:individ-dict-ttc", menu_in_outcome=ttc_menu.ttc_for),
        Implementation("ttc.all-menus", "not in the paper", every_menu=ttc_all_menus.ttc_all_menus),
        Implementation("ttc.brute-force", _SINGLETONS, menu_step=partial(singleton_menu, ttc.ttc)),
        Implementation("sd.traditional", "def:SD", sd.sd, menu_in_outcome=sd.sd_for, every_menu=sd.sd_menus),
        Implementation("sd.brute-force", _SINGLETONS, menu_step=partial(singleton_menu, sd.sd)),
        Implementation("boston.traditional", "a negative control", boston.boston),
        Implementation("da.without-i", "the pitfall after alg:Phpm", menu_step=without_i.without_i, wrong=True),
    )
}
MECHANISMS = tuple(dict.fromkeys(row.mechanism for row in IMPLEMENTATIONS.values()))
# The mechanisms that give everyone her favourite from her menu, and the quickest way to one menu.
STRATEGYPROOF = {"da": "da.menu", "ttc": "ttc.menu", "sd": "sd.traditional"}


def traditional(mechanism: str) -> Implementation:
    return IMPLEMENTATIONS[f"{mechanism}.traditional"]


def for_outcomes(name: str) -> Implementation:
    """The implementation so named, or the default one of the mechanism so named."""
    if name in MECHANISMS:
        return traditional(name)
    if name not in IMPLEMENTATIONS:
        hint = suggestion(name, [*MECHANISMS, *IMPLEMENTATIONS]) or "; `matchproof list` names them"
        raise BadInput(f"mechanism: {quoted(name)} is not a mechanism or an implementation{hint}")
    return IMPLEMENTATIONS[name]


def for_menus(name: str) -> Implementation:
    """The implementation so named, or the quickest ways to one menu and to all under the mechanism so named."""
    if name not in MECHANISMS:
        return for_outcomes(name)
    if name in STRATEGYPROOF:
        at_once = next(row.every_menu for row in IMPLEMENTATIONS.values() if row.mechanism == name and row.every_menu)
        return replace(IMPLEMENTATIONS[STRATEGYPROOF[name]], every_menu=at_once)
    if RULES[name].stable:
        # A stable matching that gives her h stays stable when she lists only h, and then all of them give her h.
        return replace(for_menus("da"), name=f"{name}.menu")
    if name == "boston":
        return Implementation("boston.all-menus", "not in the paper", every_menu=boston_menus.boston_menus)
    outcome = traditional(name).outcome
    assert outcome
    return Implementation(f"{name}.brute-force", _SINGLETONS, menu_step=partial(singleton_menu, outcome))

"""The ledger: every claim, what it promises, and what checks it.

Labels are those of Gonczarowski, Heffetz and Thomas, "Strategyproofness-Exposing Descriptions of
Matching Mechanisms" (arXiv 2209.13148).
"""

from functools import partial

from ..spec.vocabulary import boston, ipda
from . import at_one_size as sized
from . import soundness, tempting
from .claim import Claim, on_small_markets
from .descriptions import (
    access,
    akl_invariants,
    contracts,
    extensive_examples,
    impossible,
    lower_bound,
    memory,
    printed,
    random_market,
    unroll_invariants,
)
from .theory import da_menu, deferred, menus, priority, trading
from .ways import proved, refuted

# fmt: off
MECHANISMS = [
    proved("da-stable", "def:DA", "DA ends in a stable matching.",
           deferred.OF_DA.stable, sized.da_optimal()),
    proved("da-optimal", "sec:prelims-mechanisms",
           "In any order of proposals, DA ends in the stable matching that is best for the proposing side.",
           deferred.DA_OPTIMAL, sized.da_optimal()),
    proved("rural-hospitals", "used in thrm:phpm-correctness",
           "The same agents are unmatched in every stable matching.",
           deferred.RURAL_HOSPITALS),
    proved("da-menu", "thrm:phpm-correctness",
           "i's menu is the institutions that prefer her to their match in institution-proposing DA without her.",
           da_menu.DA_MENU, sized.menu_by_symmetry),
    proved("da-strategyproof", "sec:missing-proofs", "Under DA, no report beats the truth.",
           da_menu.DA_STRATEGYPROOF),
    proved("priority-monotone", "after thrm:phpm-correctness",
           "Under DA, higher priority never hurts an applicant.",
           priority.PRIORITY_MONOTONE),
    proved("stable-partners-in-menu", "rem:stable-set-vs-menu", "Every stable partner is on the DA menu.",
           da_menu.STABLE_PARTNERS),
    proved("hammond", "thrm:TaxationPrinciple",
           "A mechanism is strategyproof exactly when each applicant gets her favourite from her menu.",
           menus.HAMMOND),
    proved("menu-unique", "footnote:unique", "No other set can play the menu's part.",
           menus.MENU_UNIQUE),
    proved("singleton-menu", "ex:generic-mtr-matching",
           "Under strategyproofness, h is on the menu exactly when reporting only h wins it.",
           menus.SINGLETON_MENU),
    proved("ttc-order", "sec:prelims-mechanisms", "The order in which cycles go does not matter.",
           trading.TTC_ORDER, sized.TTC_ORDER),
    proved("ttc-menu", "thrm:MTR-TTC-UB",
           "What is left after every cycle without i, and lists her, is her TTC menu.",
           trading.TTC_MENU, sized.TTC_MENU),
    proved("ttc-strategyproof", "sec:ttc-individ-dict", "Under TTC, no report beats the truth.",
           trading.TTC_STRATEGYPROOF),
    Claim("ttc-pareto", "sec:prelims-mechanisms", "TTC is Pareto-efficient for applicants.",
          sized.TTC_PARETO),
    Claim("sd-menu", "sec:prelims-individ-dict", "What the earlier applicants leave is her SD menu.",
          sized.SD_MENU),
    Claim("many-to-one-menu", "rem:many-to-one-menu", "The DA menu theorem holds with capacities.",
          sized.MANY_TO_ONE_MENU),
]
THEOREMS = {claim.name: claim.proof for claim in MECHANISMS if claim.proof}

TEMPTING = [
    refuted("apda-without-i", "the example after alg:Phpm", "Applicant-proposing DA without i gives her menu.",
            tempting.APDA_WITHOUT_I, tempting.tell_cycle),
    refuted("budget-set-in-menu", "rem:budget-set-vs-menu", "Whatever cutoff she clears is on her menu.",
            tempting.BUDGET_SET_IN_MENU, tempting.tell_budget),
    refuted("menu-in-budget-set", "rem:budget-set-vs-menu", "She clears the cutoff of everything on her menu.",
            tempting.MENU_IN_BUDGET_SET, tempting.tell_on_menu("yet she is below its cutoff in the DA matching")),
    refuted("menu-is-stable-partners", "rem:stable-set-vs-menu", "The menu holds only stable partners.",
            tempting.MENU_IS_STABLE_PARTNERS, tempting.tell_on_menu("yet no stable matching gives it to her")),
    refuted("ipda-strategyproof", "a negative control", "Institution-proposing DA is strategyproof.",
            tempting.no_lie_pays(ipda), tempting.tell_lie("ipda")),
    refuted("boston-strategyproof", "a negative control", "The Boston mechanism is strategyproof.",
            tempting.no_lie_pays(boston), tempting.tell_lie("boston")),
    refuted("ttc-stable", "a negative control", "TTC is stable.",
            tempting.TTC_STABLE, tempting.tell_blocking),
    refuted("da-pareto", "a negative control", "DA is Pareto-efficient for applicants.",
            tempting.DA_PARETO, tempting.tell_trade),
]

SAFEGUARDS = [
    Claim("trusted-facts", "-", "Whatever a proof trusts, and every theorem, is true in small finite models.",
          partial(soundness.trusted_facts, proofs=list(THEOREMS.values()))),
    Claim("proof-invariants", "-", "The real DA and TTC take the proofs' steps and keep their invariants.",
          soundness.proof_invariants),
    Claim("certificates", "-", "The certificates of optimality and efficiency agree with the plain definitions.",
          sized.CERTIFICATES),
]

_EVERY_PICK = "after every step, in every order of picks"
DESCRIPTIONS = [
    Claim("description-classes", "def:preference-linear, fig:All-Delicate-DA-Algs, cor:formal-sd-ttc-id",
          "Every algorithm reads lists as its class allows, and no menu step reads i's list.",
          on_small_markets(access.PAPERS_CLASSES)),
    Claim("linear-memory", "def:preference-linear",
          "Their state grows with an exponent below 1.25, and that of da.remember-all above 1.5.",
          memory.linear_memory),
    Claim("akl-invariants", "sec:DPDA-AKL-Alg",
          "AKL's matching is always stable, and terminal applicants hold their DA match.",
          on_small_markets(akl_invariants.akl_invariants, _EVERY_PICK)),
    Claim("augmented-market", "sec:DPDA-Menu",
          "A try institution has one stable partner exactly when rejecting her leaves it unmatched.",
          on_small_markets(akl_invariants.augmented_market,
                           "AKL's invariants there in every order of picks with 2 institutions, and in one with 3")),
    Claim("unroll-invariants", "lem:structureOfRejDag", "The unroll DAG keeps its six invariants.",
          on_small_markets(unroll_invariants.unroll_invariants, _EVERY_PICK)),
    Claim("unroll-correct", "lem:hpda-mtr-main-technical", "Unrolling any chain gives a state that AKL can reach.",
          on_small_markets(unroll_invariants.unroll_correct, _EVERY_PICK)),
    Claim("lower-bound-must-read", "lem:dpda-mtr-lb-must-read", "h_j is on the menu exactly when d_j drops h_j'.",
          lower_bound.must_read),
    Claim("lower-bound-must-remember", "claim:da-mtr-lb-with-gtc, thrm:MTR-DA-LB",
          "Different profiles give different outcome functions, so (n/4)^2 bits are needed.",
          lower_bound.must_remember),
    Claim("no-pick-an-object", "prop:pick-an-object",
          "No institution-proposing outcome description of DA is pick-an-object.",
          impossible.no_pick_an_object),
    Claim("ttc-one-applicant", "rem:ttc-order-specialized", "No description of TTC holds two applicants' menus.",
          impossible.ttc_one_applicant),
    Claim("second-price-menu", "def:decision-dag", "The auction example is an extensive-form menu description.",
          extensive_examples.second_price_menu),
    Claim("sd-extensive-form", "def:decision-dag, sec:prelims-individ-dict",
          "SD's traditional description is a menu-in-outcome description for every applicant.",
          extensive_examples.sd_extensive_form),
    Claim("contracts-menu", "alg:Phpm-contracts",
          "The menu description holds with contracts, under substitutes and the law of aggregate demand.",
          contracts.contracts_menu),
    Claim("random-market-rank", "rem:menu-corollaries",
          "With n + 1 applicants, i expects at most H_n proposals, and a rank of at least (n + 1) / (H_n + 1).",
          random_market.random_market_rank),
]

PRINTED = [
    Claim("printed-unroll-terminal", "alg:hpda-mtr", "UnrollOneChain need only mark the chain as terminal.",
          printed.UNROLL_TERMINAL, "refuted"),
    Claim("printed-unroll-no-pick", "alg:hpda-mtr", "Phase 2 always has a top pick from the menu.",
          printed.UNROLL_NO_PICK, "refuted"),
    Claim("printed-unroll-stale-nodes", "alg:hpda-mtr", "A collision may leave its deleted nodes in P.",
          printed.UNROLL_STALE_NODES, "refuted"),
    Claim("printed-unroll-sources", "lem:structureOfRejDag", "The Else branch of a collision may always add a node.",
          printed.UNROLL_SOURCES, "refuted"),
    Claim("printed-many-to-one", "rem:many-to-one-menu", "It is enough to compare i with an institution's matches.",
          printed.MANY_TO_ONE, "refuted"),
    Claim("printed-ttc-exhausted", "alg:individ-dict-ttc", "Step 1 need only remove cycles.",
          printed.TTC_EXHAUSTED, "refuted"),
]
# fmt: on

CLAIMS = {claim.name: claim for claim in (*MECHANISMS, *TEMPTING, *SAFEGUARDS, *DESCRIPTIONS, *PRINTED)}

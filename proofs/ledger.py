"""The ledger: every built-in claim, what it says, and what checks it.

An entry gives the claim's name, its source, and the claim in one sentence. A `proved` entry then gives the exact
formula, its proof, and perhaps another check for `--size`. The sentence of a claim that is expected to be refuted
states the false claim. Each list below is one table of the manual, which `docs/generate.py` writes.

Labels are those of Gonczarowski, Heffetz and Thomas, "Strategyproofness-Exposing Descriptions of
Matching Mechanisms" (arXiv 2209.13148).
"""

from functools import partial

from .bounded import at_one_size as sized
from .bounded import false_statements, reserves_and_ties
from .claim import Claim, on_small_markets
from .descriptions import (
    classes,
    contracts,
    extensive_form,
    impossible,
    invariants,
    memory,
    obvious,
    printed,
    random_market,
)
from .exists import known_results
from .safeguards import model_counts, proof_invariants, soundness
from .theorems import (
    da_menu,
    da_optimal,
    menus,
    optimal_no_rotation,
    rotations,
    rules,
    rural_hospitals,
    sd_menu,
    ttc_efficient,
    ttc_menu,
)
from .theorems.appendices import akl_correct, augmented_menu, lower_bound, unroll_correct
from .theorems.rules import with_seats
from .verdicts import proved, refuted

_WITHOUT_HER = "institution_optimal_without(m, i, ipda(reporting(m, i, NOTHING)))"
_WANTS_HER = "on_menu(da, m, i, h) if and only if wants(m, mu, h, i)"
_MENU = f"{_WITHOUT_HER} and (institution_optimal_without(m, i, mu) implies ({_WANTS_HER}))"
_FILLED = "(the number of Applicant a: matched(mu, a, h))"
_AS_MANY = f"{_FILLED} = (the number of Applicant a: matched(nu, a, h))"
_TRUTH_IS_BEST = "an applicant gets nothing that she does not list, and no report beats the truth"  # `strategyproof`.
_CONDITIONS = "substitutability and the law of aggregate demand"  # `well_behaved`, in words.

# fmt: off
# Theorems for any choice functions that meet the two conditions.
ANY_RULE = [
    proved("any-rule-optimal", "rem:contracts-menu",
           f"Under {_CONDITIONS}, DA from either side gives that side's optimal stable matching.",
           "well_behaved(m) implies (optimal(m, da(m), Applicant) and optimal(m, ipda(m), Institution))",
           da_optimal.ANY_RULE_OPTIMAL, sized.DA_OPTIMAL),
    proved("any-rule-rural", "rem:contracts-menu",
           f"Under {_CONDITIONS}, the same applicants are matched in every stable matching.",
           "well_behaved(m) implies ((stable(m, mu) and stable(m, nu)) implies (placed(mu, i) if and only if "
           "placed(nu, i)))",
           rural_hospitals.SAME_APPLICANTS, sized.by_plain_seats(rural_hospitals.SAME_APPLICANTS)),
    proved("any-rule-strategyproof", "rem:contracts-menu", f"Under {_CONDITIONS}, DA is strategyproof.",
           "well_behaved(m) implies strategyproof(da, m, i)",
           da_menu.STRATEGYPROOF, sized.by_plain_seats(da_menu.STRATEGYPROOF)),
    proved("contracts-menu", "alg:Phpm-contracts",
           f"The DA menu theorem holds under {_CONDITIONS}, and so with contracts.",
           f"well_behaved(m) implies ({_MENU})",
           da_menu.MENU.at(), contracts.contracts_menu),  # A copy, or `da-menu --steps` would only cite this entry.
    proved("stable-menus", "rem:menu-corollaries", f"Under {_CONDITIONS}, every stable mechanism has DA's menus.",
           "well_behaved(m) implies (always_stable(any_mechanism, m, i) implies (on_menu(any_mechanism, m, i, h) if "
           "and only if on_menu(da, m, i, h)))",
           da_menu.STABLE_MENUS, sized.by_plain_seats(da_menu.STABLE_MENUS)),
    proved("seats-behave", "rem:many-to-one-menu", f"A priority list with any capacity satisfies {_CONDITIONS}.",
           "well_behaved(m)",
           rules.SEATS_BEHAVE, sized.SEATS_BEHAVE),
    proved("rules-in-turn", "-",
           f"Choosing by one rule and then from the rest by another, as pools do, preserves {_CONDITIONS}.",
           "(well_behaved(early) and well_behaved(late) and in_turn(m, early, late)) implies well_behaved(m)",
           rules.TURNS_BEHAVE, reserves_and_ties.pools_behave),
]

# Theorems about DA, TTC, SD and menus, for priority lists with seats.
MECHANISMS = [
    proved("da-stable", "def:DA", "DA ends in a stable matching.",
           "stable(m, da(m))",
           with_seats("da-stable", da_optimal.OF_DA.stable), sized.DA_OPTIMAL),
    proved("da-optimal", "sec:prelims-mechanisms",
           "In any order of proposals, DA stops, and ends in the stable matching that is best for the proposing side.",
           "(apda.step(s, t, m) implies (within(s, t) and not within(t, s))) and apda.stops(apda.end(m), m) and "
           "optimal(m, da(m), Applicant) and (apda.stops(s, m) implies held(m, s, da(m), Applicant)) and "
           "((apda.stops(s, m) and held(m, s, mu, Applicant)) implies (matched(mu, x, y) if and only if "
           "matched(da(m), x, y))) and "
           "(ipda.step(s, t, m) implies (within(s, t) and not within(t, s))) and ipda.stops(ipda.end(m), m) and "
           "optimal(m, ipda(m), Institution) and (ipda.stops(s, m) implies held(m, s, ipda(m), Institution)) and "
           "((ipda.stops(s, m) and held(m, s, mu, Institution)) implies (matched(mu, y2, x2) if and only if "
           "matched(ipda(m), y2, x2)))",
           da_optimal.DA_OPTIMAL, sized.DA_OPTIMAL),
    proved("da-proposals", "def:DA",
           "In any order of proposals, DA from either side makes exactly those that the word `proposes` names.",
           "(among(apda.end(m), i, h) if and only if proposes(m, i, h)) and (apda.stops(s, m) implies (among(s, i, h) "
           "if and only if proposes(m, i, h))) and (among(ipda.end(m), i, h) if and only if proposes(m, h, i)) and "
           "(ipda.stops(s, m) implies (among(s, i, h) if and only if proposes(m, h, i)))",
           da_optimal.PROPOSALS, sized.DA_PROPOSALS),
    proved("rural-hospitals", "used in thrm:phpm-correctness",
           "Every stable matching places the same agents, and fills as many seats at each institution.",
           "(stable(m, mu) and stable(m, nu)) implies ((placed(mu, i) if and only if placed(nu, i)) and (placed(mu, "
           f"h) if and only if placed(nu, h)) and ({_AS_MANY}))",
           rural_hospitals.RURAL_HOSPITALS),
    proved("rural-hospitals-seats", "Roth 1986",
           "Each institution fills as many seats in every stable matching, and one that is not full gets the same "
           "applicants.",
           f"(stable(m, mu) and stable(m, nu)) implies (({_AS_MANY}) and (({_FILLED} < seats(m, h)) implies "
           "unmoved(h, mu, nu)))",
           rural_hospitals.RURAL_HOSPITALS_SEATS, sized.with_seats(rural_hospitals.RURAL_HOSPITALS_SEATS.statement)),
    proved("da-menu", "thrm:phpm-correctness",
           "i's menu is the institutions that prefer her to their match in institution-proposing DA without her.",
           _MENU,
           da_menu.DA_MENU, sized.menu_by_symmetry),
    proved("da-strategyproof", "sec:missing-proofs", f"Under DA, {_TRUTH_IS_BEST}.",
           "strategyproof(da, m, i)",
           da_menu.DA_STRATEGYPROOF),
    proved("priority-monotone", "after thrm:phpm-correctness",
           "Under DA, higher priority never hurts an applicant.",
           "(lifted(m, up, i) and matched(da(m), i, h)) implies not wants(up, da(up), i, h)",
           da_menu.PRIORITY_MONOTONE),
    proved("stable-partners-in-menu", "rem:stable-set-vs-menu", "Every stable partner is on the DA menu.",
           "(stable(m, mu) and matched(mu, i, h)) implies on_menu(da, m, i, h)",
           with_seats("stable-partners-in-menu", da_menu.STABLE_PARTNERS)),
    proved("hammond", "thrm:TaxationPrinciple",
           "A mechanism is strategyproof exactly when each applicant gets her favourite from her menu.",
           "strategyproof(any_mechanism, m, i) if and only if gets_favourite(any_mechanism, m, i, {Institution h: "
           "on_menu(any_mechanism, m, i, h)})",
           menus.HAMMOND),
    proved("menu-unique", "footnote:unique", "A set from which i always gets her favourite is her menu.",
           "(for every Preference r: gets_favourite(any_mechanism, reporting(m, i, r), i, {Institution g: "
           "any_set(g)})) implies (on_menu(any_mechanism, m, i, h) if and only if any_set(h))",
           menus.MENU_UNIQUE),
    proved("singleton-menu", "ex:generic-mtr-matching",
           "Under strategyproofness, h is on the menu exactly when reporting only h wins it.",
           "strategyproof(any_mechanism, reporting(m, i, only(h)), i) implies (on_menu(any_mechanism, m, i, h) if "
           "and only if matched(any_mechanism(reporting(m, i, only(h))), i, h))",
           menus.SINGLETON_MENU),
    proved("ttc-order", "sec:prelims-mechanisms", "TTC's outcome does not depend on the order of the cycles.",
           "((ttc.reaches(s, m) and left(s, i)) implies (took(s, i, h) if and only if matched(ttc(m), i, h))) and "
           "ttc.stops(ttc.end(m), m) and (ttc.stops(s, m) implies left(s, i))",
           ttc_menu.EVERY_ORDER, sized.TTC_ORDER),
    proved("ttc-menu", "thrm:MTR-TTC-UB",
           "i's TTC menu is the institutions that list her and remain once every cycle without her is eliminated.",
           "delayed.stops(delayed.end(m, i), m, i) and (delayed.stops(s, m, i) implies (on_menu(ttc, m, i, h) if and"
           " only if open_to(m, s, i, h)))",
           ttc_menu.TTC_MENU, sized.TTC_MENU),
    proved("ttc-strategyproof", "sec:ttc-individ-dict", f"Under TTC, {_TRUTH_IS_BEST}.",
           "strategyproof(ttc, m, i)",
           ttc_menu.TTC_STRATEGYPROOF),
    proved("ttc-pareto", "sec:prelims-mechanisms", "TTC is Pareto-efficient for applicants.",
           "pareto_efficient(m, ttc(m))",
           ttc_efficient.TTC_PARETO, sized.TTC_PARETO),
    proved("sd-menu", "sec:prelims-individ-dict", "i's SD menu is what the earlier applicants leave unfilled.",
           "on_menu(sd, m, i, h) if and only if left_by_earlier(m, sd(m), i, h)",
           sd_menu.SD_MENU, sized.SD_MENU),
    proved("many-to-one-menu", "rem:many-to-one-menu",
           "With capacities, h is on i's menu exactly when it lists her and, in institution-proposing DA without her, "
           "has a free seat or holds someone whom it ranks below her.",
           f"{_WITHOUT_HER} and (institution_optimal_without(m, i, mu) implies (({_WANTS_HER}) and (on_menu(da, m, i, "
           f"h) if and only if (lists(m, h, i) and (({_FILLED} < seats(m, h)) or (for some Applicant a: matched(mu, "
           "a, h) and prefers(m, h, i, a)))))))",
           da_menu.MANY_TO_ONE_MENU, sized.MANY_TO_ONE_MENU),
    proved("no-rotation-optimal", "-", "A stable matching with no rotation in a side's favour is optimal for it.",
           "(rotation_free(m, mu, Applicant) implies optimal(m, mu, Applicant)) and (rotation_free(m, mu, "
           "Institution) implies optimal(m, mu, Institution))",
           rotations.ROTATIONS),
    proved("optimal-no-rotation", "-", "The best stable matching for a side has no rotation in its favour.",
           "(optimal(m, mu, Applicant) implies rotation_free(m, mu, Applicant)) and (optimal(m, mu, Institution) "
           "implies rotation_free(m, mu, Institution))",
           optimal_no_rotation.OPTIMAL_NO_ROTATION),
]

_IN_PYTHON = "in every order of picks, the Python"  # For `--size`, which checks the code and not the formulas.
_AKL_STOPS = "akl.stops(akl.end(m, start), m, start)"
_RAN = "is_blank(empty) and unroll.stops(u, m, i, empty)"
_IS_A_BIT = "is_top(w, d) and is_bottom(w, e)"
# Theorems about the algorithms and constructions of the paper's appendices, with one seat each.
APPENDICES = [
    proved("akl-correct", "alg:AKL-alg", "In any order of choices, AKL stops and gives DA's matching.",
           f"(akl.step(s, t, m) implies akl_advances(s, t)) and {_AKL_STOPS} and (((after_ipda(m, start) or "
           "akl_invariant(m, start)) and akl.stops(s, m, start)) implies holds_da(m, s))",
           akl_correct.AKL_CORRECT,
           on_small_markets(invariants.akl_invariants, f"{_IN_PYTHON} AKL stays stable, and ends in DA's matching")),
    proved("augmented-menu", "sec:DPDA-Menu",
           "h is on i's DA menu exactly when its two try agents are matched to each other in the institution-optimal "
           "matching of the augmented market.",
           "(augments(m, aug, i, w) and is_real(w, h)) implies (on_menu(da, m, i, h) if and only if "
           "matched(ipda(aug), d_try(w, h), h_try(w, h)))",
           augmented_menu.AUGMENTED_MENU,
           on_small_markets(invariants.augmented_market, "the Python's augmented market gives each applicant's menu")),
    proved("lower-bound-family", "lem:dpda-mtr-lb-must-read, claim:da-mtr-lb-with-gtc",
           "In the lower bound's family, for every n, a top h_j is on i's menu exactly when d_j does not list h_j', "
           "and the outcomes of i's reports determine every B_j. What a description must then read and remember, and "
           "the count of its states, are left to the paper.",
           "((in_family(m, w, i) and is_top(w, d)) implies (on_menu(da, m, i, home(w, d)) if and only if not lists(m, "
           f"d, away(w, d)))) and ((in_family(m, w, i) and {_IS_A_BIT}) implies (matched(da(reporting(m, i, "
           "only(home(w, d)))), twin(w, e), home(w, e)) if and only if lists(m, d, home(w, e)))) and ((in_family(m, w, "
           f"i) and in_family(other, w, i) and same_outcomes(m, other, i) and {_IS_A_BIT}) implies (lists(m, d, "
           "home(w, e)) if and only if lists(other, d, home(w, e))))",
           lower_bound.LOWER_BOUND, memory.both_lemmas),
    proved("unroll-menu-in-outcome", "alg:hpda-mtr, lem:structureOfRejDag",
           "In any order of choices, the repaired unroll DAG keeps its six invariants, stops with i's menu before it "
           "looks at her list, and then gives DA's matching.",
           "(unroll.step(u, v, m, i) if and only if unroll.step(u, v, reporting(m, i, r), i)) and "
           "(unroll.step(u, v, m, i) implies unroll_advances(u, v)) and unroll.stops(unroll.end(m, i, empty), m, i, "
           "empty) and ((is_blank(empty) and unroll.reaches(u, m, i, empty)) implies is_well_formed(u, i)) and "
           f"(({_RAN}) implies ((unroll.menu(u, h) if and only if on_menu(da, m, i, h)) and (after_unrolling(m, u, i, "
           f"start) implies ({_AKL_STOPS} and (akl.stops(s, m, start) implies holds_da(m, s))))))",
           unroll_correct.UNROLL_CORRECT,
           on_small_markets(invariants.unroll_finishes, f"{_IN_PYTHON} gives her menu, and then DA's matching")),
]
THEOREMS = {claim.name: claim.proof for claim in (*MECHANISMS, *ANY_RULE, *APPENDICES) if claim.proof is not None}

# Plausible statements that are false. The negative controls show that the same definitions can be refuted.
TEMPTING = [
    refuted("apda-without-i", "the example after alg:Phpm", "Applicant-proposing DA without i gives her menu.",
            false_statements.APDA_WITHOUT_I, false_statements.because_of_cycle),
    refuted("budget-set-in-menu", "rem:budget-set-vs-menu", "i's budget set under DA is within her menu.",
            false_statements.BUDGET_SET_IN_MENU, false_statements.because_of_budget),
    refuted("menu-in-budget-set", "rem:budget-set-vs-menu", "What i lists from her DA menu is in her budget set.",
            false_statements.MENU_IN_BUDGET_SET,
            false_statements.on_menu_although("yet she is below its cutoff in the DA matching")),
    refuted("menu-is-stable-partners", "rem:stable-set-vs-menu", "What i lists from her DA menu is a stable partner.",
            false_statements.MENU_IS_STABLE_PARTNERS,
            false_statements.on_menu_although("yet no stable matching gives it to her")),
    refuted("ipda-strategyproof", "a negative control", "Institution-proposing DA is strategyproof.",
            false_statements.IPDA_STRATEGYPROOF, false_statements.because_of_lie("ipda")),
    refuted("boston-strategyproof", "a negative control", "The Boston mechanism is strategyproof.",
            false_statements.BOSTON_STRATEGYPROOF, false_statements.because_of_lie("boston")),
    refuted("ttc-stable", "a negative control", "TTC is stable.",
            false_statements.TTC_STABLE, false_statements.because_of_blocking),
    refuted("da-pareto", "a negative control", "DA is Pareto-efficient for applicants.",
            false_statements.DA_PARETO, false_statements.because_of_trade),
]

# Reserves, ties and roommates, by random search.
REAL_RULES = [
    Claim("pools-behave", "-", f"Pools satisfy {_CONDITIONS}, even where unfilled seats pass on.",
          reserves_and_ties.pools_behave),
    Claim("hard-reserve-spares-a-member", "Kojima 2012",
          "A reserve whose unfilled seats stay empty never hurts every member of its group.",
          reserves_and_ties.HARD_RESERVE, "refuted"),
    Claim("soft-reserve-no-worse", "Hafalir, Yenmez and Yildirim 2013",
          "A reserve that is open to anyone when unfilled is never worse for anyone than one that stays empty.",
          reserves_and_ties.SOFT_RESERVE),
    Claim("pool-order-no-matter", "-", "The order in which pools fill does not change the outcome.",
          reserves_and_ties.POOL_ORDER, "refuted"),
    Claim("tie-breaking-efficient", "Erdil and Ergin 2008",
          "After ties in priorities are broken, no weakly stable matching is better for applicants than DA's.",
          reserves_and_ties.TIE_BREAKING, "refuted"),
    Claim("weakly-stable-same-size", "Manlove, Irving, Iwama, Miyazaki and Morita 2002",
          "With ties, all weakly stable matchings of a market place as many applicants.",
          reserves_and_ties.SAME_SIZE, "refuted"),
    Claim("roommates-stable-exists", "Gale and Shapley 1962",
          "An even number of roommates, with complete lists, always have a stable matching.",
          reserves_and_ties.ROOMMATES, "refuted"),
]

# Known results on which mechanisms exist, by the search of `exists`.
EXISTENCE = [
    Claim("stable-strategyproof-for-all", "Roth 1982", "Some stable mechanism is strategyproof for both sides.",
          known_results.some_mechanism("stable", "strategyproof", "institution-strategyproof"), "refuted"),
    Claim("efficient-improvement-on-da", "Kesten 2010", "Some efficient and strategyproof mechanism dominates DA.",
          known_results.some_mechanism("pareto", "strategyproof", "dominates-da"), "refuted"),
    Claim("stable-non-bossy-for-all", "Kojima 2010", "Some stable mechanism is non-bossy for both sides.",
          known_results.some_mechanism("stable", "non-bossy", "institution-non-bossy"), "refuted", weight=30),
    Claim("da-alone", "Alcalde and Barberà 1994", "DA is the only stable and strategyproof mechanism.",
          known_results.only("da", "stable", "strategyproof")),
]

# Checks on the checkers.
SAFEGUARDS = [
    Claim("trusted-facts", "-", "Every axiom, principle and theorem is true in small finite models.",
          partial(soundness.trusted_facts, proofs=list(THEOREMS.values()))),
    Claim("proof-invariants", "-",
          "The Python DA, TTC, AKL and unroll DAG take only the proofs' steps, and keep their invariants. The markets "
          "that the Python builds meet the proofs' hypotheses.",
          proof_invariants.proof_invariants, weight=25),
    Claim("certificates", "-", "The certificates of optimality and efficiency agree with the plain definitions.",
          sized.CERTIFICATES),
    Claim("grounding-counts", "-", "The bounded checks encode each market, matching and schedule exactly once.",
          model_counts.grounding_counts),
]

_EVERY_PICK = "after every step, in every order of picks"
# The paper's claims about what an algorithm reads and remembers.
DESCRIPTIONS = [
    Claim("description-classes", "def:preference-linear, fig:All-Delicate-DA-Algs, cor:formal-sd-ttc-id",
          f"The {len(classes.CLAIMED)} algorithms that the paper puts in a class read lists as it allows, "
          "and none of their menu steps reads i's list.",
          on_small_markets(classes.PAPERS_CLASSES), weight=40),
    Claim("linear-memory", "def:preference-linear",
          "Memory grows with an exponent above 1.5 for da.remember-all, and below 1.25 for the other descriptions.",
          memory.linear_memory, weight=15),
    Claim("akl-invariants", "sec:DPDA-AKL-Alg",
          "AKL's matching is always stable, and terminal applicants hold their DA match.",
          on_small_markets(invariants.akl_invariants, _EVERY_PICK), weight=20),
    Claim("augmented-market", "sec:DPDA-Menu",
          "In the augmented market, a try institution has a unique stable partner exactly when rejecting its try "
          "applicant leaves it unmatched.",
          on_small_markets(invariants.augmented_market,
                           "AKL's invariants there in every order of picks with 2 institutions, and in one with 3"),
          weight=80),
    Claim("unroll-invariants", "lem:structureOfRejDag", "The unroll DAG keeps its six invariants.",
          on_small_markets(invariants.unroll_invariants, _EVERY_PICK)),
    Claim("unroll-correct", "lem:hpda-mtr-main-technical", "Unrolling any chain gives a state that AKL can reach.",
          on_small_markets(invariants.unroll_correct, _EVERY_PICK), weight=20),
    Claim("lower-bound-must-read", "lem:dpda-mtr-lb-must-read",
          "In the lower bound's family of markets, h_j is on i's menu exactly when d_j does not list h_j'.",
          memory.must_read),
    Claim("lower-bound-must-remember", "claim:da-mtr-lb-with-gtc, thrm:MTR-DA-LB",
          "In the paper's family of one size, each of the 2^((n/4)^2) profiles has its own outcome function.",
          memory.must_remember),
    Claim("no-pick-an-object", "prop:pick-an-object",
          "No institution-proposing outcome description of DA is pick-an-object.",
          impossible.no_pick_an_object),
    Claim("ttc-one-applicant", "rem:ttc-order-specialized", "No TTC description is menu-in-outcome for two applicants.",
          impossible.ttc_one_applicant),
    Claim("second-price-menu", "def:decision-dag", "The auction example is an extensive-form menu description.",
          extensive_form.second_price_menu),
    Claim("sd-extensive-form", "def:decision-dag, sec:prelims-individ-dict",
          "SD's traditional description is a menu-in-outcome description for every applicant.",
          extensive_form.sd_extensive_form),
    Claim("random-market-rank", "rem:menu-corollaries",
          "With n + 1 applicants, i expects at most H_n proposals, and a rank of at least (n + 1) / (H_n + 1).",
          random_market.random_market_rank),
    Claim("sd-obviously-strategyproof", "Li 2017", "SD is obviously strategyproof.",
          obvious.obviously_strategyproof("sd")),
    Claim("da-obviously-strategyproof", "Ashlagi and Gonczarowski 2018",
          "DA is obviously strategyproof, whatever the priorities.",
          obvious.obviously_strategyproof("da"), "refuted"),
    Claim("ttc-obviously-strategyproof", "Li 2017", "TTC is obviously strategyproof, whatever the priorities.",
          obvious.obviously_strategyproof("ttc"), "refuted"),
]

# Places where the paper, read to the letter, is wrong. docs/printed.md gives each repair.
PRINTED = [
    Claim("printed-unroll-terminal", "alg:hpda-mtr", "UnrollOneChain need only mark the chain as terminal.",
          printed.UNROLL_TERMINAL, "refuted"),
    Claim("printed-unroll-no-pick", "alg:hpda-mtr", "Phase 2 always has a top pick from the menu.",
          printed.UNROLL_NO_PICK, "refuted"),
    Claim("printed-unroll-stale-nodes", "alg:hpda-mtr", "A collision may leave its deleted nodes in P.",
          printed.UNROLL_STALE_NODES, "refuted"),
    Claim("printed-unroll-sources", "lem:structureOfRejDag", "The Else branch of a collision may always add a node.",
          printed.UNROLL_SOURCES, "refuted"),
    Claim("printed-many-to-one", "rem:many-to-one-menu",
          "With capacities, it is enough to compare i with an institution's matches, and ignore its free seats.",
          printed.MANY_TO_ONE, "refuted"),
    Claim("printed-ttc-exhausted", "alg:individ-dict-ttc", "Step 1 of the TTC description need only remove cycles.",
          printed.TTC_EXHAUSTED, "refuted"),
]
# fmt: on

_GROUPS = MECHANISMS, ANY_RULE, APPENDICES, TEMPTING, REAL_RULES, EXISTENCE, SAFEGUARDS, DESCRIPTIONS, PRINTED
CLAIMS = {claim.name: claim for group in _GROUPS for claim in group}

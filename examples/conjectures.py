"""Three claims: one is refuted, one holds on a sample, and one is proved for every size."""

from matchproof import Market, menu, run
from matchproof.proofs import language as logic
from matchproof.proofs.language import da, implies, matched, on_menu, reporting, same, variable

m = variable(logic.Market, "m")
i, a = variable(logic.Applicant, "i"), variable(logic.Applicant, "a")
h = variable(logic.Institution, "h")


def claim_da_is_non_bossy() -> object:
    """A report that leaves i's own match as it is changes nobody else's."""
    lie = da(reporting(m, i, variable(logic.Preference, "r")))
    unmoved = logic.every(same(matched(da(m), i, g), matched(lie, i, g)) for g in logic.Institution)
    return implies(unmoved, same(matched(da(m), a, h), matched(lie, a, h)))


def claim_ipda_has_the_same_menus(market: Market) -> bool:
    """Whichever side proposes, an applicant can win the same institutions, and her match is among them."""
    outcome = run(market, "ipda")
    return all(menu(market, a, "ipda") == menu(market, a, "da") >= {outcome[a]} - {None} for a in market.preferences)


def claim_ipda_match_is_on_the_da_menu() -> object:
    return implies(matched(logic.ipda(m), i, h), on_menu(da, m, i, h))

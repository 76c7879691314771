"""When an applicant leaves, no other applicant is worse off under DA (Gale and Sotomayor 1985).

She leaves by listing nothing. In the run without her, nobody is ever rejected by her old match.
"""

from matchproof.proofs.language import (
    APDA,
    NOTHING,
    Applicant,
    Formula,
    Institution,
    Market,
    Matching,
    Offers,
    Proof,
    among,
    axiom,
    da,
    every,
    implies,
    induction,
    least,
    list_of,
    matched,
    reporting,
    same,
    some,
    step,
    takes,
    theorem,
    variable,
    wants,
)

m, nu = variable(Market, "m"), variable(Matching, "nu")
i, a = variable(Applicant, "i"), variable(Applicant, "a")
h = variable(Institution, "h")
gone = reporting(m, i, NOTHING)
REPORT = axiom("report").at(r=NOTHING) & axiom("short-lists")


def no_new_blocks(market: Market, matching: Matching) -> Formula:
    """Weaker than stability, and so still true of the old matching when she has left."""
    held = every(
        implies(matched(matching, b, g), takes(market, g, b, matching)) for b in Applicant for g in Institution
    )
    blocked = some(
        wants(market, matching, b, g) & takes(market, g, b, matching) for b in Applicant for g in Institution
    )
    return held & ~blocked


def spared(proposals: Offers) -> Formula:
    """Nobody has been rejected by her match in nu, or has proposed below it."""
    return every(
        implies(matched(nu, b, g) & among(proposals, b, g), takes(m, g, b, proposals))
        & implies(among(proposals, b, g), takes(m, b, g, nu))
        for b in Applicant
        for g in Institution
    )


def claim_leaving_hurts_no_other() -> Proof:
    never_rejected = induction(
        "never-rejected",
        "Whoever displaced an applicant from her match in such a matching would block it.",
        APDA,
        lambda proposals: implies(no_new_blocks(m, nu), spared(proposals)),
    )
    no_worse = step(
        "no-worse",
        "So DA gives her that match, or a better one.",
        implies(no_new_blocks(m, nu) & matched(nu, a, h), ~wants(m, da(m), a, h)),
        never_rejected,
        axiom("da-outcome"),
        least(list_of(m, a), Institution, lambda g: implies(among(APDA.end(), a, g), takes(m, g, a, APDA.end()))),
    )
    still_unblocked = step(
        "still-unblocked",
        "The old matching is such a matching when she lists nothing.",
        no_new_blocks(gone, da(m)),
        theorem("da-stable"),
        REPORT,
    )
    return step(
        "leaving",
        "So nobody misses her old match.",
        implies(matched(da(m), a, h) & ~same(a, i), ~wants(m, da(gone), a, h)),
        no_worse.at(m=gone, nu=da(m)),
        still_unblocked,
        REPORT,
    )

"""A user's code, written against the API of commit 53bd5b4. It must never need a change."""

import matchproof
from matchproof import Market
from matchproof.proofs import language as logic


def reserves(preferences, priorities, capacities, groups, pools):
    return matchproof.run(Market(preferences, priorities, capacities, groups=groups, pools=pools))


def forgets_reserves(preferences, priorities, capacities, groups, pools):
    return matchproof.run(Market(preferences, priorities, capacities))


def forgets_shared_seats(preferences, priorities, capacities, shared):
    return matchproof.run(Market(preferences, priorities, capacities))


def boston(preferences, priorities, capacities):
    return matchproof.run(Market(preferences, priorities, capacities), "boston")


def places_someone(mechanism, market):
    matchproof.assume(any(matchproof.run(market).values()))
    return None if any(mechanism(market).values()) else "Nobody is placed."


def lists_her_match(m: logic.Market, mu: logic.Matching, i: logic.Applicant, h: logic.Institution) -> logic.Formula:
    return logic.implies(logic.matched(mu, i, h), logic.lists(m, i, h))

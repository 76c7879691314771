"""The numbers behind a reason: the seats, her place in the order, and that of the last one admitted."""

from ...spec.markets.lists import place_on
from ...spec.rules.rule import Queue
from ...spec.text.quoting import counted
from .outcome import Outcome


def numbers(outcome: Outcome, i: str, h: str) -> str:
    seats = outcome.market.capacities[h]
    if not seats:
        return ""
    if outcome.mechanism.definition.by_order_of_keys:
        held = outcome.held[h]
        filled = _filled(seats, len(held), outcome.turns[held[-1]] if held else None)
        return f"You are no. {outcome.turns[i]} in the order of turns. It has {counted(seats, 'seat')}{filled}."
    place = place_on(outcome.sides.priorities, h, i)
    if place is None:
        return ""
    parts = (_of_queue(outcome, i, h, queue) for queue in outcome.queues(i, h))
    return " ".join([f"You are no. {place} in its order.", *parts])


def _filled(seats: int, held: int, last: int | None) -> str:
    if not held:
        return ", and filled none" if seats else ""
    return f"{f', filled {held:,}' if held < seats else ''}, and the last went to no. {last}"


def _of_queue(outcome: Outcome, i: str, h: str, queue: Queue) -> str:
    seats = f"{queue.title[0].upper()}{queue.title[1:]} has {counted(queue.seats, 'seat')}"
    if not queue.is_open:
        return f"{seats}, and you are not in that group."
    if queue.places is not None and queue.held:
        hers, last = queue.places[i] + 1, queue.places[queue.held[-1]] + 1
        return f"{seats}, and the last went to no. {last} in that order, where you are no. {hers}."
    last = place_on(outcome.sides.priorities, h, queue.held[-1]) if queue.held else None
    sentences = [f"{seats}{_filled(queue.seats, len(queue.held), last)}."]
    pools = outcome.market.pools.get(h, ())
    for pool in (pool for pool in pools if pool["name"] == queue.pool):
        if queue.seats > pool["seats"]:
            sentences.append(f"That counts {queue.seats - pool['seats']:,} that an earlier pool did not fill.")
        if "for" in pool:
            sentences.append(f"You are {'in' if pool['for'] in outcome.groups_of[i] else 'not in'} that group.")
    if outcome.mechanism.by_trading and last and last > (place_on(outcome.sides.priorities, h, i) or 0):
        sentences.append("Seats can be got by a trade, so they need not go in that order.")
    return " ".join(sentences)

"""An adapter for the top trading cycles of `matching-algorithms` 0.1.0."""

from matching_algorithms.main import top_trading_cycles

Lists = dict[str, list[str]]


def ttc(preferences: Lists, priorities: Lists, capacities: dict[str, int]) -> dict[str, str]:
    schools = {h: {"priorities": row, "capacity": capacities[h]} for h, row in priorities.items()}
    return top_trading_cycles(preferences, schools)

"""Pools (reserves): an institution's seats in parts that fill in order, some of them reserved for a group.

    "pools": {"north": [{"name": "reserved", "seats": 1, "for": "low-income", "unfilled": "open"},
                        {"name": "open", "seats": 2}]}

"unfilled" says what becomes of the seats that the group does not fill. They stay "empty", or go at once to "anyone", or
pass to the later pool that it names.

`choosing.py` has the rule itself, `written.py` its form in a market file, and `varying.py` the pools that searches try.
`tied.py` says what the pools do under every lottery.
"""

from ..rule import RuleFormat
from . import tied, varying, written

FORMAT = RuleFormat(
    key="pools",
    title="pools",
    overflow="over-pool",
    read=written.read,
    rename=written.rename,
    draw=varying.draw,
    every=varying.every,
    every_means="a reserve before or after the open seats (for any group)",
    draw_means=f" (up to {varying.MOST_POOLS} at an institution)",
    simpler=varying.simpler,
    rows=written.rows,
    differences=written.differences,
    uses_groups=True,
    other_words=("pool", "reserve", "reservation"),
    hints={"reserv|quota": '; reserved seats are written as "groups" and "pools"'},
    repair_after_edit=written.repair_after_edit,
    shapes=varying.shapes_in,
    encode_capacities=written.encode_capacities,
    misreadings=varying.MISREADINGS,
    rejections=tied.rejections,
)

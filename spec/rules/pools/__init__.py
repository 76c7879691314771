"""Reserved seats."""

from ..rule import RuleFormat
from . import varying, written

FORMAT = RuleFormat(
    key="pools",
    title="pools",
    overflow="over-pool",
    read=written.read,
    rename=written.rename,
    draw=varying.draw,
    every=varying.every,
    every_means="a reserve before or after the open seats (for any group)",
    draw_means=f" (up to {varying.MOST_POOLS} each)",
    simpler=varying.simpler,
    rows=written.rows,
    differences=written.differences,
    uses_groups=True,
    other_words=("pool", "reserve", "reservation"),
    hints={"reserv|quota": '; reserved seats are written as "groups" and "pools"'},
    repair_after_edit=written.repair_after_edit,
    shapes=written.shapes,
    encode_capacities=written.encode_capacities,
    misreadings=varying.MISREADINGS,
)

"""Reserved seats."""

from ..rule import Kind
from . import varying, written

KIND = Kind(
    keys=("groups", "pools"),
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
    mend=written.mend,
    schemes=written.schemes,
    carry_seats=written.carry_seats,
    misreadings=varying.MISREADINGS,
)

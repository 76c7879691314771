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
    every_means="the given schemes of pools or else a reserve before or after the open seats, and any groups",
    simpler=varying.simpler,
    rows=written.rows,
    mend=written.mend,
    schemes=written.schemes,
    carry_seats=written.carry_seats,
    misreadings=varying.MISREADINGS,
)

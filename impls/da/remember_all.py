"""An applicant-proposing menu-in-outcome description of DA, which simply remembers every list.

It reads each list once, and can then run any algorithm on its copy. By thrm:MTR-DA-LB, no description of this kind can
do with much less memory.
"""

from ...spec.markets.lists import Lists, Matching, Written
from ..shared_steps import MenuInOutcome
from .apda import da
from .menu import da_menu


def remember_all(preferences: Lists, priorities: Lists, i: str) -> MenuInOutcome:
    memory = {d: [] if d == i else list(preferences.read(d)) for d in preferences.agents}

    def finish() -> Matching:
        memory[i] = list(preferences.read(i))
        return da(Written(memory), priorities)

    return MenuInOutcome(da_menu(Written(memory), priorities, i), finish)

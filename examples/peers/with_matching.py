"""An adapter for `matching` 1.4.3."""

from matching.games import HospitalResident

Lists = dict[str, list[str]]


def da(preferences: Lists, priorities: Lists, capacities: dict[str, int]) -> dict[str, str]:
    solved = HospitalResident.create_from_dictionaries(preferences, priorities, capacities).solve(optimal="resident")
    return {resident.name: hospital.name for hospital, residents in solved.items() for resident in residents}

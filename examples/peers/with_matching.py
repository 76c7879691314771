"""Adapters for `matching` 1.4.3."""

from typing import Any

from matching.games import HospitalResident, StudentAllocation

Lists = dict[str, list[str]]


def da(preferences: Lists, priorities: Lists, capacities: dict[str, int]) -> dict[str, str]:
    solved = HospitalResident.create_from_dictionaries(preferences, priorities, capacities).solve(optimal="resident")
    return {resident.name: hospital.name for hospital, residents in solved.items() for resident in residents}


def spa(preferences: Lists, priorities: Lists, capacities: dict[str, int], shared: dict[str, Any]) -> dict[str, str]:
    """Student-project allocation. A project has no list of its own, and one with no owner is given one."""
    owners = {h: {"institutions": [h], "seats": capacities[h], "priority": row} for h, row in priorities.items()}
    for cap in shared.values():
        for h in cap["institutions"]:
            del owners[h]
        owners[cap["institutions"][0]] = cap
    wishes = {a: [h for h in row if a in priorities[h]] for a, row in preferences.items()}
    supervisor = {h: name for name, cap in owners.items() for h in cap["institutions"]}
    ranks = {
        name: [a for a in cap["priority"] if name in map(supervisor.get, wishes[a])] for name, cap in owners.items()
    }
    seats = {name: cap["seats"] for name, cap in owners.items()}
    solved = StudentAllocation.create_from_dictionaries(wishes, ranks, supervisor, capacities, seats).solve("student")
    return {student.name: project.name for project, students in solved.items() for student in students}

"""Adapters for `algmatch` 1.5.2, which takes numbers and answers with names such as "r0" and "h1"."""

from typing import Any

from algmatch import HospitalResidentsProblem, StudentProjectAllocation

Lists = dict[str, list[str]]


def da(preferences: Lists, priorities: Lists, capacities: dict[str, int]) -> dict[str, str] | None:
    applicants, institutions = list(preferences), list(priorities)
    resident, hospital = ({name: k for k, name in enumerate(side)} for side in (applicants, institutions))
    problem = {
        "residents": {resident[a]: [hospital[h] for h in row] for a, row in preferences.items()},
        "hospitals": {
            hospital[h]: {"capacity": capacities[h], "preferences": [resident[a] for a in row]}
            for h, row in priorities.items()
        },
    }
    solved = HospitalResidentsProblem(dictionary=problem).get_stable_matching()
    return solved and {
        applicants[int(r[1:])]: institutions[int(h[1:])] for r, h in solved["resident_sided"].items() if h
    }


def spa(preferences: Lists, priorities: Lists, capacities: dict[str, int], shared: dict[str, Any]) -> object:
    """Student-project allocation. A project has no list of its own, and one with no owner is given one."""
    applicants, institutions = list(preferences), list(priorities)
    student, project = ({name: k for k, name in enumerate(side)} for side in (applicants, institutions))
    owned = {h for cap in shared.values() for h in cap["institutions"]}
    alone = [
        {"institutions": [h], "seats": capacities[h], "priority": priorities[h]} for h in priorities if h not in owned
    ]
    owners = dict(enumerate([*shared.values(), *alone]))
    problem = {
        "students": {student[a]: [project[h] for h in row if a in priorities[h]] for a, row in preferences.items()},
        "projects": {
            project[h]: {"capacity": capacities[h], "lecturer": k}
            for k, cap in owners.items()
            for h in cap["institutions"]
        },
        "lecturers": {
            k: {"capacity": cap["seats"], "preferences": [student[a] for a in cap["priority"]]}
            for k, cap in owners.items()
        },
    }
    solved = StudentProjectAllocation(dictionary=problem, optimised_side="students").get_stable_matching()
    return solved and {
        applicants[int(s[1:])]: institutions[int(p[1:])] for s, p in solved["student_sided"].items() if p
    }

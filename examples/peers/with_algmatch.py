"""An adapter for `algmatch` 1.5.2, which takes numbers and answers with names such as "r0" and "h1"."""

from algmatch import HospitalResidentsProblem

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

"""For the office that runs a match: its files, an audit of its result, and reasons for each applicant."""

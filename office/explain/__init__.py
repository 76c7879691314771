"""Explains a match to an applicant or an institution, for the command `explain`.

The sentences are read by parents, with no glossary. So they say "place" for an institution, "would have taken you" for
her menu, and "the trial without you" for the paper's match without her. Read:

    mechanism_run.py  one run of the mechanism, which all the explanations share
    applicant.py      an applicant's whole explanation
    reasons.py        the reason for each institution on her list
    institution.py    an institution's explanation
"""

"""Reads an office's one table of applications, whose columns are found by their headers.

Besides the applicants' choices, such a table has the facts that give them priority, and columns that are no part of the
market. Read:

    reading.py      when a table is read in this way, and the steps
    roles.py        which columns hold the applicants and their choices
    submissions.py  which rows count
    applicants.py   each applicant's list and groups
    joining.py      the columns of further tables
    eligibility.py  who may attend which institution
    priority.py     each institution's order, from a rule over the columns
"""

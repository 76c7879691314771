"""Runs other people's code, which may crash, hang, print, or answer in the wrong shape.

Read the files in this order:

- target.py: the questions that a spec may ask, and the check of each answer's shape.
- programs.py: the three kinds of program: a function here, a function in its own process, and any command.
- user_code.py loads a user's Python, and function.py calls it. forms.py runs it as a description.
- process.py talks to a child process, and forks.py runs a function in a copy of this one.
- stopwatch.py: measures a program's own time, and limits it.
- shipping.py: carries the code to workers on other machines.
- own_mechanism.py: a user's mechanism, in place of a built-in one.
"""

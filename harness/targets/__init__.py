"""Runs other people's code: loading it, its processes and time limits, and shipping it to workers."""

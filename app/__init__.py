"""The command line, files in and out, checks, audits, explanations and reports."""

"""Answers derived from the spec alone: by Z3, and by brute force. Each checks the other."""

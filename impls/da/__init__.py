"""Deferred acceptance."""

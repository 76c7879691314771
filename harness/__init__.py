"""Engines that look for a counterexample to any property, and the shrinker. Knows no implementation."""

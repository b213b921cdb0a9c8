"""Pricers, which solve the subproblems."""

"""Checks of solutions against the problem as given. They share no code with the search."""

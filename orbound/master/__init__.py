"""The restricted master problem, the column pool and the integer master."""

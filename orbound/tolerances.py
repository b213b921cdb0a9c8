"""Every tolerance, in one place."""

REDUCED_COST = 1e-9
"""A column improves the master if its reduced cost is below minus this much of the cost scale."""

LP_ERROR = 1000
"""So many of those tolerances from zero, a reduced cost may still be GLOP's own inaccuracy."""

OBJECTIVE = 1e-9
"""Objective values that differ by less than this fraction count as equal."""

SUM_RESOLUTION = 1e-6
"""The same for a real-valued second objective that is a sum, and so has to be limited by a row."""

FEASIBILITY = 1e-7
"""A row may be violated by this much."""

INTEGRALITY = 1e-6
"""A value this near a whole number counts as that number."""

RESOURCE = 1e-12
"""A path may exceed a limit by this fraction: the rounding error of a long sum."""

ZERO = 1e-11
"""A column with less weight than this is not in the solution."""

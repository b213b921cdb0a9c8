"""Bound sets for two minimized objectives, their gaps, and quality indicators. Pure geometry."""

from orbound.bounds.box import Box, Point
from orbound.bounds.gaps import epsilon_gap, mu1, mu2, relative_gap
from orbound.bounds.indicators import binary_hypervolume, epsilon_indicator, hypervolume
from orbound.bounds.lower import LowerSet
from orbound.bounds.upper import UpperSet

__all__ = [
    "Box",
    "LowerSet",
    "Point",
    "UpperSet",
    "binary_hypervolume",
    "epsilon_gap",
    "epsilon_indicator",
    "hypervolume",
    "mu1",
    "mu2",
    "relative_gap",
]

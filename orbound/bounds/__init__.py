"""Bound sets for two minimized objectives, and the gaps between them. Pure geometry."""

from orbound.bounds.box import Box, Point
from orbound.bounds.gaps import mu1, mu2, relative_gap
from orbound.bounds.lower import LowerSet
from orbound.bounds.upper import UpperSet

__all__ = ["Box", "LowerSet", "Point", "UpperSet", "mu1", "mu2", "relative_gap"]

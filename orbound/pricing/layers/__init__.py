"""Labeling in layers, for routes of few stops among many vertices that share their prizes."""

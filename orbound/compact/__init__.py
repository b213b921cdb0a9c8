"""Exact methods for a compact model with several objectives."""

"""Bounds that are cheaper than column generation on long routes, or on many customers."""

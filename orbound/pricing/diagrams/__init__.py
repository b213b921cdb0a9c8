"""Blocks compiled to decision diagrams, so that pricing is a shortest path."""

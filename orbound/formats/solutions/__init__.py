"""Readers and writers of plans and results."""

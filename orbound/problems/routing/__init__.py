"""Vehicle routing, and the reader of OR-Tools routing models."""

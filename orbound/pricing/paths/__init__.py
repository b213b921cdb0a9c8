"""The path problem (an ESPPRC), its resources, its pricer, enumeration and heuristics."""

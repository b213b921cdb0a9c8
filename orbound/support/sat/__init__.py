"""Running CP-SAT on any model: safe from its aborts, exact in any units, and checked."""

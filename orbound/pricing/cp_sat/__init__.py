"""Every pricer on CP-SAT."""

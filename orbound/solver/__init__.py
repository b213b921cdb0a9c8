"""One solve from start to end: its state, its schedule, its checkpoint and its result."""

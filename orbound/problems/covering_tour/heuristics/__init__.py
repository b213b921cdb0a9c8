"""Plans, routes and duals by local search. No bound rests on them."""

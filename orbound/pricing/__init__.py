"""The path problem, its solvers, and the pricers made of them."""

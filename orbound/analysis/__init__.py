"""Questions about a plan or a pricer: is it feasible, how good is it, which is faster."""

"""Branch-and-price, for one objective or two."""

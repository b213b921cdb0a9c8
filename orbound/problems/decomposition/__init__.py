"""A user's own master and pricers."""

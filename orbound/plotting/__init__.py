"""Figures. Each `plot_` function draws one thing, on an `ax` that the caller passes."""

"""One palette for all figures, safe for colour-blind readers (Okabe and Ito)."""

LOWER = "#0072B2"
UPPER = "#D55E00"
GAP = "#E69F00"
QUIET = "#8A8A8A"
ROUTES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

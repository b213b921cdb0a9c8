"""The values that `read` accepts. The command line lists them without loading any reader."""

FORMATS = ("sites", "ctp", "vrplib", "solomon", "li-lim", "sppcc", "scp", "spa", "mps")
DECIMAL_MARKS = {"point": ".", "comma": ","}
ROUNDINGS = ("none", "nearest", "tenths")

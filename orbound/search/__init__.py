"""The column generation loop, and the searches that turn it into bound sets."""

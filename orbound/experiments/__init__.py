"""Files times options, solved into one table."""

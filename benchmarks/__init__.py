"""One command per published figure: `python -m benchmarks.NAME`, from the project's root."""

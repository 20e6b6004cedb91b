"""The files that `--out` writes."""

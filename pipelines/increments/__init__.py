"""The bookkeeping of a run: what has changed, and which stored rows must be replaced."""

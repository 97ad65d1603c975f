"""Third stage: cells to times, positions and numbers."""

"""Last stage: rows to ten-minute blocks."""

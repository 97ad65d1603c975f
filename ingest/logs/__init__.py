"""Ship logs, as they come, to ten-minute blocks."""

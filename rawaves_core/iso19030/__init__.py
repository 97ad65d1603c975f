"""ISO 19030: performance values, their trends and the indicators."""

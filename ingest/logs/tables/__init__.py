"""First stage: bytes to a table of cells."""

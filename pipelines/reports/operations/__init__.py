"""What a manager reads: a page's first screen, and the readings of each vessel's model under it."""

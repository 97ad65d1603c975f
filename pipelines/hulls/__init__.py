"""Each vessel's hull over time, fitted from the stored summaries of its months alone."""

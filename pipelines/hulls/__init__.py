"""Each vessel's model and its readings, fitted from the stored summaries of its months alone."""

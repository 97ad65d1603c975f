"""Methods against the towing tank: the scores, tables and plot of `rawaves validate`."""

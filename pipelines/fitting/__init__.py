"""What `rawaves fit` does: gather the data, fit, score, save, and report in Markdown."""

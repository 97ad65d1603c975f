"""From logs and four particulars to a fleet folder that runs."""

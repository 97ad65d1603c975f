"""HTML reports, written from the database alone."""

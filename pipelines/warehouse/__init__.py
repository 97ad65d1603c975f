"""The DuckDB file: its schema, and how a run replaces it without disturbing anyone."""

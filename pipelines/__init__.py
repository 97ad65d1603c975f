"""Prefect flows, the warehouse, reports, the demo fleet and the command line."""

"""The steps of the nightly run, as plain functions that need no Prefect."""

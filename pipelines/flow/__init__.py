"""The nightly run as a Prefect flow. Import its modules inside `server.prefect_api`."""

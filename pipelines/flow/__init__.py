"""The nightly run as a Prefect flow. Import Prefect only inside `server.prefect_settings`."""

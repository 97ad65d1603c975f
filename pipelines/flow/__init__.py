"""The nightly run as a Prefect flow. Call `server.prepare` before anything imports Prefect."""

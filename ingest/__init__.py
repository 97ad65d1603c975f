"""The outside world to tidy frames: fleet.toml, telemetry, filters, metocean and the CDS."""

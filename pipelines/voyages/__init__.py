"""Passages between stops, from the stored stretches of each log and the ship model."""

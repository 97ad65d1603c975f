"""The fleet study's figures."""

"""The commands that work on a fleet folder or its files."""

"""What `inspect` and `init` tell a user about a log."""

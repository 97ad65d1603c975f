"""The `rawaves` command: one module per subcommand, each importing its libraries late."""

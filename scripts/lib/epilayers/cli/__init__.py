"""The ``epilayers`` command, one module per subcommand."""

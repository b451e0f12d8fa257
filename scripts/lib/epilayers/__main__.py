"""``python -m epilayers`` is the ``epilayers`` command."""

from epilayers.cli.main import command

raise SystemExit(command())

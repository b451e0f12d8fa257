"""``python -m epilayers`` is the ``epilayers`` command."""

from epilayers.cli.main import main

raise SystemExit(main())

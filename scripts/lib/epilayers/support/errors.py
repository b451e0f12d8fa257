"""The one exception that stands for bad input."""


class InputError(ValueError):
    """Input that epilayers cannot use. The message names the cause and what is allowed."""

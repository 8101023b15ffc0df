"""The one error that Texcore raises on purpose."""


class InputError(ValueError):
    """An argument cannot be used. The message names it, its value and the remedy."""

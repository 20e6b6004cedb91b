"""The one exception that means "your input", as opposed to "our bug"."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and is fit to show as it is."""

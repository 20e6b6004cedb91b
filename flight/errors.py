"""The one exception that means "your input", as opposed to "our bug"."""


class InputError(ValueError):
    """Bad input. The message names the cause and the fix, and is fit to show as it is."""


def cause_of(error: OSError) -> str:
    """For a command's last message. An error that names no file came from its standard output."""
    return f"{error.filename or 'cannot write the output'}: {error.strerror or error}"

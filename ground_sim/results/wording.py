"""Numbers in sentences."""


def counted(number: float, noun: str) -> str:
    """Such as "1 day", "0.75 days" and "852 runs"."""
    digits = str(number) if isinstance(number, int) else f"{number:.3g}"
    return f"{digits} {noun}{'s' * (digits != '1')}"

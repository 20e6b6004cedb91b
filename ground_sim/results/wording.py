"""Numbers and names in sentences."""


def counted(number: float, noun: str) -> str:
    """Such as "1 day", "0.75 days" and "852 runs"."""
    digits = str(number) if isinstance(number, int) else f"{number:.3g}"
    return f"{digits} {noun}{'s' * (digits != '1')}"


def place_of(leg_name: str) -> str:
    return "in the leg of [target]" if leg_name == "target" else f"in {leg_name}"

"""Numbers and names in sentences."""

from collections.abc import Iterable


def counted(number: float, noun: str) -> str:
    """Such as "1 day", "0.75 days" and "852 runs"."""
    digits = str(number) if isinstance(number, int) else f"{number:.3g}"
    return f"{digits} {noun}{'s' * (digits != '1')}"


def place_of(leg_name: str) -> str:
    return "in the leg of [target]" if leg_name == "target" else f"in {leg_name}"


def in_rtn(vector_m: Iterable[float]) -> str:
    """Such as "R +0.12, T -1.30, N +0.00 m"."""
    parts = (f"{axis} {x_m:+z.2f}" for axis, x_m in zip("RTN", vector_m, strict=True))
    return f"{', '.join(parts)} m"

"""Frequencies as people read them."""


def frequency(value: float) -> str:
    """A frequency to four digits."""
    return f"{value:.3e}" if value else "0"


def return_period(value: float) -> str:
    """The years between events of this frequency."""
    if value <= 0:
        return "-"
    years = 1 / value
    return f"{years:.2g}" if years >= 1e7 or years < 10 else f"{float(f'{years:.3g}'):,.0f}"

"""Numbers and lists as they read best."""

import math
from collections.abc import Sequence

_NO_EVIDENCE = 0.5  # The digits of a larger p-value would mean nothing more.
_SCALES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))


def number(value: float, digits: int = 3, signed: bool = False) -> str:
    """Rounded to significant digits, with separators and a true minus sign."""
    sign = "+" if signed else ""
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else "–"
    value = float(f"{value:.{digits}g}")
    magnitude = math.floor(math.log10(abs(value)))
    if -6 <= magnitude < 10:
        text = f"{value:{sign},.{max(digits - 1 - magnitude, 0)}f}"
        text = text.rstrip("0").rstrip(".") if "." in text else text
    else:
        text = f"{value:{sign}.{digits}g}".replace("e+", "e")
    return text.replace("-", "−")


def spoken(value: float, digits: int = 2) -> str:
    """With large numbers in words."""
    for scale, word in _SCALES:
        if scale <= abs(value) < 1000 * scale and digits <= 4:
            return f"{number(value / scale, digits)} {word}"
    return number(value, digits)


def chance(p_value: float) -> str:
    """A p-value with its name, as in "p = 0.03"."""
    text = p_number(p_value)
    return f"p = {text}" if text[0].isdigit() else f"p {text}"


def p_number(p_value: float) -> str:
    """A p-value as text. It is never rounded across 0.05."""
    if p_value < 0.001:
        return "< 0.001"
    if p_value > _NO_EVIDENCE:
        return f"> {_NO_EVIDENCE}"
    digits = 2 if 0.045 <= p_value < 0.055 else 1
    return number(min(p_value, 0.049) if p_value < 0.05 else p_value, digits)


def in_words(items: Sequence[str], most: int = 4) -> str:
    """As in "a, b and c", or "a, b, c and 7 more"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))

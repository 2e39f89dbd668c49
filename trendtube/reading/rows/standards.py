"""Standard populations: the lower bound of each age group, and its weight."""

from typing import NamedTuple


class Standard(NamedTuple):
    """The last group has no upper bound."""

    title: str
    bounds: tuple[int, ...]
    weights: tuple[int, ...]


_TO_85 = tuple(range(0, 90, 5))
STANDARDS = {
    # The US Census Bureau's projection for 2000 (P25-1130), in the 19 groups of NCI SEER.
    "us2000": Standard(
        "US 2000",
        (0, 1, *_TO_85[1:]),
        (
            3794901, 15191619, 19919840, 20056779, 19819518, 18257225, 17722067, 19511370,
            22179956, 22479229, 19805793, 17224359, 13307234, 10654272, 9409940, 8725574, 7414559,
            4900234, 4259173,
        ),
    ),
    # Eurostat's revision of 2013, as in the R package PHEindicatormethods.
    "esp2013": Standard(
        "European 2013",
        (*_TO_85, 90),
        (
            5000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000, 5500,
            5000, 4000, 2500, 1500, 1000,
        ),
    ),
    # The WHO's world standard for 2000 to 2025, per million.
    "who2000": Standard(
        "WHO 2000–2025",
        _TO_85,
        (
            88569, 86870, 85970, 84670, 82171, 79272, 76073, 71475, 65877, 60379, 53681, 45484,
            37187, 29590, 22092, 15195, 9097, 6348,
        ),
    ),
    # Segi's world standard of 1960.
    "segi1960": Standard(
        "Segi 1960",
        _TO_85,
        (
            12000, 10000, 9000, 9000, 8000, 8000, 6000, 6000, 6000, 6000, 5000, 4000, 4000, 3000,
            2000, 1000, 500, 500,
        ),
    ),
}  # fmt: skip

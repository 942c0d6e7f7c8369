"""The names of the columns that corners and margins add."""

import re
from collections.abc import Sequence

NOMINAL, MARGIN, SCALE = "nominal", "margin", "scale"  # after an @, these are no corner
STATISTICS = ("worst", "p10", "p90")
ENDS = ("low", "high")  # of the prediction interval of a measured response
PASS = "margin_pass"


def at_corner(name: str, corner: str) -> str:
    return f"{name}@{corner}"


def base_name(name: str) -> str:
    """The response that a corner's or a margin's column is about."""
    return name.partition("@")[0] if "@" in name else re.sub(f"_({'|'.join(STATISTICS)})$", "", name)


def is_margin(name: str) -> bool:
    return name == PASS or ("@" not in name and base_name(name) != name)


def margin_columns(responses: Sequence[str], statistics: Sequence[str] = STATISTICS) -> list[str]:
    return [f"{name}_{statistic}" for name in responses for statistic in statistics]

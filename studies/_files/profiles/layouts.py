"""Files that are not laid out as one table."""

import numpy as np
import pandas as pd

from doe.text import as_numbers
from studies._files.grid import Grid, looks_numeric
from studies._files.tables import table_of

from .clock import yearless_days
from .times import _whole

EPW_MISSING = 99.9


def _epw_table(grid: Grid, source: str) -> tuple[pd.DataFrame, np.ndarray]:
    """Its records are year, month, day, hour (1 to 24), minute, flags and the dry bulb, then much more."""
    records = [i for i, row in enumerate(grid.rows) if looks_numeric(row[0])]
    header: list[str | float] = ["year", "month", "day", "hour", "minute", "flags", "T_amb"]
    cut = Grid([header, *(grid.rows[i][:7] for i in records)], [0, *(grid.numbers[i] for i in records)], grid.delimiter)
    table = table_of([cut], source, lambda name: name == "T_amb", text=lambda name: name == "flags")
    stamps = pd.DataFrame({name: _whole(table[name]) for name in ("month", "day", "hour")})
    days = yearless_days(list(zip(stamps["month"], stamps["day"], strict=True)))
    for row in table.index[np.isnan(days)][:1]:
        raise ValueError(f"row {row} does not start with a year, a month and a day.")
    hour = pd.Series(24 * days + stamps["hour"].to_numpy())
    table["T_amb"] = as_numbers(table["T_amb"]).where(lambda T: T < EPW_MISSING)
    return table, (hour + hour.groupby(hour).cumcount() / hour.value_counts().mode().max()).to_numpy()

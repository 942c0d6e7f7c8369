"""What an instrument says of its capture above or beside the samples: the step, the units and the channels' names."""

import math
import re

from doe.text import fold, split_unit

from ..grid import Cell
from .units import plain, unit_alone, unit_in

_KEYS = {
    "step": "increment xincrement sampleinterval samplinginterval samplingperiod timeinterval hresolution "
    "dt tinc deltax",
    "rate": "samplerate samplingrate samplingfrequency",
    "names": "tracename source",
    "y unit": "vunit verticalunits verticalunit yunit yunits yunitlabel unit units",
    "x unit": "hunit horizontalunits horizontalunit xunit xunits",
    "y scale": "verticalscale",
}
_MEANINGS = {key: meaning for meaning, keys in _KEYS.items() for key in keys.split()}
_QUANTITY = re.compile(r"([+-]?[0-9]*[.,]?[0-9]+(?:[eE][+-]?[0-9]{1,3})?) ?(\D*)")


def meaning_of(cell: Cell) -> str | None:
    """Which setting this cell names, if any."""
    key = split_unit(re.split("[=:]", str(cell)[:80])[0].strip())[0]
    return _MEANINGS.get(re.sub(r"[\W_]", "", fold(key)))


class Settings:
    def __init__(self, rows: list[list[Cell]]) -> None:
        self._values: dict[str, list[str]] = {}
        self._keys: dict[str, str] = {}
        top = [[str(cell) for cell in row[:200]] for row in rows[:100]]
        for row, below in zip(top, [*top[1:], []], strict=True):
            for i, cell in enumerate(row):
                if cell[:1] not in "0123456789+-" and (meaning := meaning_of(cell)) and meaning not in self._values:
                    cells, under = self._following(row, i), below[i : i + 1] if meaning == "step" else []
                    self._keys[meaning], self._values[meaning] = cell, cells if any(cells) else under

    @staticmethod
    def _following(row: list[str], at: int) -> list[str]:
        """The values after a key. Where the key comes again for each channel, one after each."""
        if inline := "".join(re.split("[=:]", row[at], maxsplit=1)[1:]).strip():
            return [inline]
        again = [i for i in range(at, len(row) - 1) if row[i] == row[at]]
        if len(again) > 1:
            cells = [row[i + 1] for i in again]
        else:
            cells = row[at + 1 :]
            if any(map(_QUANTITY.fullmatch, cells[2:])) and not _QUANTITY.fullmatch(cells[1]):
                cells = cells[:1]  # the rest is a sample
        return [re.sub(r"^CH[0-9]: ?", "", cell) for cell in cells]

    def __getitem__(self, meaning: str) -> list[str]:
        return list(filter(None, self._values.get(meaning, [])))

    def of_channel(self, meaning: str, index: int, count: int) -> str:
        """A setting is given once for each channel, or once for all."""
        values, cells = self[meaning], self._values.get(meaning, [])
        if meaning == "y unit" and len(values) < count <= len(cells):  # some channels have none
            return cells[index]
        return values[index] if len(values) == count else values[0] if len(set(values)) == 1 else ""

    @property
    def has_step(self) -> bool:
        return any(_QUANTITY.fullmatch(plain(value)) for value in (*self["step"], *self["rate"]))

    def step(self, index: int, count: int) -> float | None:
        """From one sample of this channel to the next, in seconds, or in hertz for a spectrum."""
        for meaning in ("step", "rate"):
            if not (found := _QUANTITY.fullmatch(plain(self.of_channel(meaning, index, count)))):
                continue
            written = re.sub(r"(?i)sa?/s", "Hz", found[2])
            unit = unit_alone(written) if written else unit_in(re.sub(r"(?i)sa?/s", "Hz", self._keys[meaning]))
            if unit and not unit.kind and fold(self._keys[meaning]) == "hresolution":
                unit = unit_alone(self.of_channel("x unit", index, count)) or unit
            if unit and 0 < (value := float(found[1].replace(",", ".")) * unit.scale) < math.inf:
                return value if meaning == "step" else 1 / value
        return None

"""The names and the units that stand over an export's columns."""

import re

from doe.text import fold

from ..grid import Cell, looks_numeric
from .block import Block, cell_at, is_number, is_remark
from .channels import Channel
from .settings import meaning_of
from .units import Unit, is_probe, names_a_current, plain, unit_alone, unit_in

TIME = re.compile(r"\W*((t|x|time|timestamp|zeit|temps|tiempo|tempo|seconds?|in s)(\b|_)|时间|時間)")
FREQUENCY = re.compile(r"\W*((f|freq|frequency|frequenz|fréquence|k?hz)(\b|_)|频率|頻率|周波数)")
COUNTER = re.compile(r"\W*(|n|nr|no|index|idx|sequence|samples?|points?|column [0-9]+)\W*")


def _joined(cells: list[str], glue: str) -> list[str]:
    """With V(a,b) in one cell again."""
    joined: list[str] = []
    for i, cell in enumerate(cells):
        last = plain(joined[-1]) if joined else ""
        is_open = sum(map(last.count, "([{")) > sum(map(last.count, ")]}"))
        if is_open and any(re.search(r"[)\]}]", plain(later)) for later in cells[i : i + 4]):
            joined[-1] += glue + cell
        else:
            joined.append(cell)
    return joined


def _is_its_unit(name: str, cell: str) -> bool:
    """A lone V or A may as well be the next column's name."""
    if re.fullmatch(r"[(\[].*[)\]]", plain(cell)):
        return not unit_alone(name)
    unit = unit_alone(cell)
    kinds = ("s", "Hz") if _names_an_axis(name) else ("A",) if names_a_current(name) else ("V",)
    return bool(unit and not unit_alone(name) and (unit.kind in kinds or (unit.scale != 1 and len(kinds) == 1)))


def _with_units(cells: list[str]) -> list[str]:
    """With "I, mA" or "Time (s)" in one cell again."""
    joined: list[str] = []
    for cell in cells:
        if joined and _is_its_unit(joined[-1], cell):
            joined[-1] += f" [{plain(cell).strip('()[]')}]"
        else:
            joined.append(cell)
    return joined


def _is_of_no_column(cell: str) -> bool:
    """Rigol puts its settings to the right of the names and the units."""
    return looks_numeric(cell) or "=" in cell or fold(cell) in ("start", "increment", "comment", "comments")


def _aligned(row: list[Cell], width: int, delimiter: str | None) -> list[str]:
    """A row's cells, put back over the `width` columns where a name held the delimiter or a comment mark led."""
    cells = [cell if isinstance(cell, str) else f"{cell:g}" for cell in row]
    while cells and (not cells[-1] or (len(cells) > width and _is_of_no_column(cells[-1]))):
        cells.pop()
    if len(cells) > width and cells[0] in ("#", "%", "//"):
        cells = cells[1:]
    if len(cells) == 1 and width > 1:  # its delimiter is not that of the samples
        text = cells[0].lstrip("#%/ ")
        splits = (_with_units(_joined(re.split(each, text), ",")) for each in (r"\s*[,;\t]\s*", r"\s\s+", r"\s+"))
        return next((each for each in splits if len(each) == width and any(map(_names_an_axis, each))), cells)
    cells = _joined(cells, delimiter or "")
    return _with_units(cells) if len(cells) > width and len(_with_units(cells)) == width else cells


def _names_an_axis(name: str) -> bool:
    return bool(TIME.match(fold(name)) or FREQUENCY.match(fold(name)))


def _is_of_units(cells: list[str]) -> bool:
    first = plain(cells[0])
    return any(map(unit_alone, cells)) and bool(unit_alone(first) or COUNTER.fullmatch(fold(first)) or first[0] in "([")


def _header_rows(block: Block) -> tuple[list[str], list[str], list[list[str]]]:
    """The rows of names and of units, either of which may be empty, and all rows that reach over the columns."""
    width = max(max(i + 1 for i, cell in enumerate(row) if cell != "") for row in block.some_rows)
    rows = [_aligned(row, width, block.delimiter) for row in block.head]

    def over(row: list[str]) -> list[str]:
        return [str(cell_at(list(row), i)) for i in block.places]

    def is_header(row: list[str]) -> bool:
        cells = over(row)
        kinds = [(unit_alone(cell) or Unit()).kind for cell in cells]
        if kinds[0] in ("s", "Hz") and {"A", "V"} & set(kinds):
            return True
        if not row or meaning_of(row[0]) or any(is_number(cell) and not looks_numeric(cell) for cell in cells):
            return False
        return all(cells[1:] or cells) or _is_of_units(cells) or (_names_an_axis(cells[0]) and any(cells[1:]))

    rows = [row for row, written in zip(rows, block.head, strict=True) if is_header(row) or not is_remark(written)]
    near = [row for row in rows[-3:] if is_header(row)]
    units = next((row for row in reversed(near) if _is_of_units(over(row))), [])
    others = [row for row in near if row is not units]
    with_axis = [row for row in others if _names_an_axis(over(row)[0]) and not re.match(r"\d+\W\d+\W", over(row)[-1])]
    last = [row for row in others if any(row is each for each in rows[-1 - bool(units) :])]
    names = next(iter(with_axis[::-1] or last[::-1]), [])
    return names, units, [row for row in rows if all(over(row)[1:])]


def label_columns(block: Block) -> tuple[list[Channel], list[str]]:
    """A channel for each column of numbers, the time's among them, and notes on a header that does not fit them."""
    names, units, above = _header_rows(block)
    width = max(len(row) for row in block.some_rows)
    notes = [f"its header has more names than it has columns, and {name!r} is left over" for name in names[width:][:1]]
    if names and len(names) == block.places[-1] and _names_an_axis(names[0]) and _counts(block):
        names = ["", *names]  # as R writes a table
    elif block.head and not names and not units and unit_in(" ".join(map(str, block.head[-1]))).scale != 1:
        notes.append("the row above its numbers does not fit their columns, so its units are not applied")
    own = [str(cell_at(list(names), i)) for i in block.places]
    is_spice, has_units = any(map(is_probe, own)), any(unit_in(name).kind for name in own if not names_a_current(name))
    channels = []
    for place, name in zip(block.places, own, strict=True):
        under = str(cell_at(list(units), place))
        unit = unit_alone(under) or (unit_in(under) if under else Unit())
        if not unit.kind and ((named := unit_in(name, is_spice, has_units)).kind or not unit.doubt):
            unit = Unit() if name == "A" and "B" in own else named
        others = [row[place] for row in above if place < len(row) and not is_number(row[place])]
        known = [name, *others, under, f"column {place + 1}"] if name or under else [f"column {place + 1}"]
        channels.append(Channel(place, tuple(dict.fromkeys(filter(None, [name or under, *known]))), unit))
    return channels, notes


def _counts(block: Block) -> bool:
    return [str(row[0]) for row in block.rows[:3]] in (["0", "1", "2"], ["1", "2", "3"])


def label_of(block: Block, channel: Channel) -> str:
    """A channel's name and what stands under it, which tell whether its values are peaks."""
    names, units, _ = _header_rows(block)
    return " ".join(str(cell_at(list(row), channel.place)) for row in (names, units)).strip() or channel.names[0]

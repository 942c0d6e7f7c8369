"""A catalogue of switches, diodes, modules and bridges, each row as a datasheet or a distributor prints it."""

import math
import re
from dataclasses import replace

from circuits.semiconductors import Device, DeviceSheet, FittedCycling
from studies._files.grid import Grid

from .device_cells import Cells
from .fitted import columns_of, fitted_in
from .listing import decimal_mark, listed
from .rows import parts_table

SLOWEST_FAST = 500e-9  # s
HALF_CYCLE = 10e-3  # s
LARGEST_DROP = 40.0  # V at the rated current. More is a slip of the unit
_THREE_PHASE = r"(three|3)[- ]?(phase|ph\b|~)"
_WITH_RECTIFIER = rf"\b(pim|cib)\b|{_THREE_PHASE} bridge rectifier|with rectifier"
_HOLDS = {
    6: rf"(six|6)[- ]?(pack|in)|{_THREE_PHASE}|{_WITH_RECTIFIER}|\b6 n-ch",
    4: r"(full|h)[- ]bridge|(four|4)[- ]?pack|\b4 n-ch",
    2: r"half[- ]?bridge|\bdual\b|\b2 (n-ch|p-ch|independent|channel)|2[- ]?in[- ]?1|series|phase leg",
}


def _kind(row: Cells, words: str, notes: list[str]) -> str:
    """By its figures first: an IGBT's description also speaks of its diode."""
    if re.search(r"thyristor|triac|\bscr\b|zener|\btvs\b|\bbjt\b|\bnpn\b|\bpnp\b|three level|3-level", words):
        raise ValueError("it is no MOSFET, IGBT, diode or bridge")
    if row.texts("V_ce") or re.search(r"igbt|\b(pim|cib)\b", words):
        return "igbt"
    if row.texts("R_on") or re.search("fet|hemt|[np]-channel", words):
        return "mosfet"
    if re.search(rf"bridge|(single|1)[- ]?phase|{_THREE_PHASE}", words):
        return "bridge"
    if re.search(r"schottky|\bsb[dr]\b|super barrier|\bsic\b|carbide", words):
        return "schottky"
    if (t_rr := row.figure("t_rr")) is not None:
        return "fast" if t_rr <= SLOWEST_FAST else "standard"
    if re.search(r"fast|\bfr[de]\b", words) or row.texts("Q_rr"):
        return "fast"
    if re.search("standard|general", words):
        return "standard"
    if not (V_F := row.figure("V_F")):
        raise ValueError("no R_on, V_ce(sat) or V_F")
    kind = "fast" if V_F > 1.2 else "schottky" if V_F < 0.95 and (row.figure("V_rated") or 0) <= 200 else "standard"
    notes.append(f"it is a {kind} diode, by its V_F")
    return kind


def _holds(row: Cells, kind: str, words: str, package: str, notes: list[str]) -> int:
    if count := next((cell for cell in row.texts("holds") if re.fullmatch(r"[0-9.,]+", cell)), None):
        if not re.fullmatch(r"[1246]([.,]0*)?", count) or (kind == "bridge" and count[0] in "12"):
            raise ValueError("a package holds 1, 2, 4 or 6 switches or diodes, and a bridge 4 or 6")
        return int(count[0])
    holds = next((holds for holds, pattern in _HOLDS.items() if re.search(pattern, words)), None)
    if kind == "bridge":
        notes += ["it is a single-phase bridge"] * (holds != 6 and not re.search("single|1[- ]?ph", words))
        return 6 if holds == 6 else 4
    notes += ["it holds one switch"] * (not holds and "module" in package and "single" not in words)
    return holds or 1


def _energy(row: Cells) -> float | None:
    """E_on + E_off. One cell may hold both, as in "1.2mJ (on), 800µJ (off)"."""
    on, off, cell = row.figure("E_on"), row.figure("E_off"), "".join(row.texts("E_switch"))
    if on and off:
        return on + off
    has_both = "(on)" in cell and "(off)" in cell
    return sum(row.figures("E_switch")) if has_both else None if "(o" in cell else row.figure("E_switch")


def _gate(row: Cells) -> tuple[float | None, float | None]:
    """Q_g and its voltage, raised to the voltage of R_on. A higher voltage than any gate's is the drain's."""
    Q_g, stated = row.figure("Q_g"), (row.condition("Q_g", "V"), row.condition("R_on", "V"))
    of_charge, of_channel = (V if V and V <= 25 else None for V in stated)
    V_g = max(filter(None, (of_charge, of_channel, row.figure("V_g"))), default=None)
    return Q_g * V_g / of_charge if Q_g and V_g and of_charge else Q_g, V_g


def _surge_current(row: Cells, I_rated: float, notes: list[str]) -> float | None:
    """I_FSM in 10 ms: the lowest of its figures, which is the hot one, and no more than its I²t allows.

    No steady state needs it, so a row whose figure is unclear is kept without it.
    """
    try:
        shorter = min((row.condition("I_FSM", "s") or HALF_CYCLE) / HALF_CYCLE, 1.0) ** 0.25  # at the same I²√t
        found = [shorter * each for each in row.figures("I_FSM")]
        found += [math.sqrt(2 * i2t / HALF_CYCLE) for i2t in row.figures("I2t")]
    except ValueError:
        found = [0.0]
    if found and (min(found) < I_rated or re.search("[uμ]s", "".join(row.texts("I_FSM", "I2t")))):
        notes.append("its surge current, since the row's is unclear")
        return None
    return min(found, default=None)


def _sheet(name: str, row: Cells) -> DeviceSheet:
    """Raises ValueError with what is wrong."""
    notes, figure = list[str](), row.figure
    words, package = " ".join(row.texts("kind", "holds", "description")), " ".join(row.texts("package"))
    V_rated, I_rated = min(row.figures("V_rated"), default=None), figure("I_rated")
    if not (V_rated and I_rated):
        raise ValueError("no rated current" if V_rated else "no rated voltage")
    if (figure("R_on") or 0) * I_rated > LARGEST_DROP:
        raise ValueError("its R_on is too large for its rated current; a header can give the unit")
    kind = _kind(row, words, notes)
    drop, (Q_g, V_g), (price, is_foreign) = "V_ce" if kind == "igbt" else "V_F", _gate(row), row.price()
    I_test = figure("I_test") or row.condition("R_on" if kind == "mosfet" else drop, "A")
    if I_test and re.search("common (cathode|anode)", words):  # both legs are used, in parallel
        I_test *= 2
    material = "GaN" if re.search(r"\bgan|gallium", words) else "SiC" if re.search(r"\bsic|carbide", words) else "Si"
    is_switch, I_FSM = kind in ("igbt", "mosfet"), _surge_current(row, I_rated, notes)
    return DeviceSheet(
        name, kind, V_rated, I_rated, "Si" if kind == "igbt" else material, package,  # type: ignore[arg-type]
        _holds(row, kind, words, package, notes), kind == "igbt" and bool(re.search(_WITH_RECTIFIER, words)), price,
        R_on=figure("R_on"), V_on=figure(drop), I_test=I_test, V_diode=figure("V_F") if is_switch else None,
        V_g=V_g, Q_g=Q_g, C_oss=figure("C_oss"), Q_oss=figure("Q_oss"), Q_rr=figure("Q_rr"), t_rr=figure("t_rr"),
        V_oss=figure("V_oss") or row.condition("Q_oss", "V") or row.condition("C_oss", "V"),
        E_switch=_energy(row), E_rr=figure("E_rr"), V_switch=figure("V_test") or row.condition("condition", "V"),
        I_switch=row.condition("condition", "A"), I_peak=figure("I_peak"), R_jc=figure("R_jc"),
        R_jc_diode=figure("R_jc_diode"), R_cs=figure("R_cs"), P_d=figure("P_d"), T_max=row.hottest(),
        I_FSM=I_FSM,
        notes=(*notes, *["its price is in USD, though the file has another currency"] * is_foreign),
    )  # fmt: skip


def read_devices(grids: list[Grid], source: str) -> dict[str, Device]:
    table, part = parts_table(grids, source, as_written=True)
    mark, units = decimal_mark(table, grids[0].delimiter), table.attrs["units"]
    of_law = columns_of(FittedCycling, table.columns)

    def read(name: str, cells: dict[str, str], label: str) -> tuple[DeviceSheet, FittedCycling | None]:
        printed = {column: cell for column, cell in cells.items() if column not in of_law}
        return _sheet(name, Cells(printed, units, mark)), fitted_in(
            FittedCycling, {x: cells[x] for x in of_law}, units, mark
        )

    sheets = listed(table, part, source, read, lambda *both: min(both, key=lambda each: each[0].price or math.inf))
    return {
        name: replace(sheet.device(), cycling=law) if law else sheet.device() for name, (sheet, law) in sheets.items()
    }

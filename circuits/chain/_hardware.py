"""What a converter is built from. A part's `name` is its role in messages, plots and the bill. Prices are in USD."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

from circuits._model import Item
from circuits._model.arrays import given_or
from circuits.capacitors import Bank, generic_volume
from circuits.magnetics import Choke, choke_volume
from circuits.semiconductors import Device, FittedCycling, generic_rectifier
from circuits.thermal import Fan, Heatsink

from ._wound import WoundParts

# Assumptions: m³ of package for each ampere of a switch with its diode, and of a rectifier diode
SWITCH_VOLUME, RECTIFIER_VOLUME = 0.3e-6, 0.07e-6
RESISTOR_VOLUME = 1e-6  # m³ for each rated watt; an assumption


@dataclass(frozen=True)
class Cooling:
    """A heatsink, and the resistance (K/W) to it from the common case of the semiconductors that have no other.

    The heatsink's volume includes its fans, and so does its price unless they have a name. One with no time constant
    follows its load at once. A `quantity` of them share the heat equally; with none, the cases are held at the ambient.
    """

    heatsink: Heatsink
    R_case: float = 0.0
    fan: Fan | None = None
    quantity: int = 1
    name: str = "heatsink"
    advisory: bool = False  # more pieces than can be fitted give a warning, and no refusal
    spares_fan: bool = False  # sizing found that it needs none, so `life_fan` is still reported, as endless
    MOST_PIECES: ClassVar[int] = 6  # of one heatsink; an assumption: one for each switch of a bridge

    @property
    def item(self) -> Item:
        sink = self.heatsink
        return Item(self.name, sink.name, self.quantity * sink.pieces, sink.price / sink.pieces)

    @property
    def items(self) -> list[Item]:
        if not (fan := self.fan) or fan.name is None:
            return [self.item]
        role, price = self.name.replace("heatsink", "fan"), 0.0 if fan.is_included else fan.price
        return [self.item, Item(role, fan.name, self.quantity * fan.quantity, price)]


@dataclass(frozen=True)
class Case:
    """What some semiconductors share: a resistance (K/W) to the common heatsink, or to the `cooling` of their own."""

    name: str
    R_th: float
    cooling: Cooling | None = None


@dataclass(frozen=True)
class Capacitors:
    """A bank. The share `coupling` of the heatsink's rise reaches its surroundings.

    The laws, and the kelvin B that double the life, are the can's own unless they are given. Where a part's limit
    of temperature is `advisory`, passing it gives a warning in place of an overstress.
    """

    name: str
    bank: Bank
    coupling: float = 0.0
    life_law: str | None = None
    B: float | None = None
    rate_law: str | None = None
    label: str | None = None  # in the bill, in place of the can's name
    advisory: bool = False

    @property
    def item(self) -> Item:
        name = self.bank.can.name if self.label is None else self.label
        return Item(self.name, name, self.bank.count, self.bank.can.price)

    @property
    def volume(self) -> float:
        can = self.bank.can
        return self.bank.count * given_or(can.volume, generic_volume(can.kind, can.C, can.V_R))


def _holds(device: Device | None) -> int:
    return device.package.holds if device and device.package else 1


def _volume(device: Device, per_ampere: float) -> float:
    return device.package.volume / _holds(device) if device.package else device.I_rated * per_ampere


@dataclass(frozen=True)
class Switches:
    """Like switches, each with its diode. Where the circuit uses only one of the two `dies`, only that one counts.

    `price` is that of one piece, which may hold several.
    """

    name: str
    device: Device
    quantity: int
    price: float
    diode_name: str = "diode"
    dies: Literal["both", "switch", "diode"] = "both"
    case: Case | None = None
    role: str | None = None  # in the bill, in place of its name
    advisory: bool = False
    is_apart: bool = False  # from the module that a `module_price` is for
    cycling: FittedCycling | None = None  # of this part alone

    @property
    def item(self) -> Item:
        return Item(self.role or self.name, self.device.name, self.quantity, self.price)

    @property
    def volume(self) -> float:
        return self.quantity * _volume(self.device, SWITCH_VOLUME)


@dataclass(frozen=True)
class Rectifiers:
    """Like line-frequency diodes: generic, or a `device`. Those inside a module of switches are not bought."""

    name: str
    V_rated: float
    I_rated: float
    quantity: int
    price: float
    case: Case | None = None
    role: str | None = None
    device: Device | None = None
    is_bought: bool = True
    cycling: FittedCycling | None = None

    @property
    def diode(self) -> Device:
        return self.device or generic_rectifier(self.V_rated, self.I_rated)

    @property
    def item(self) -> Item:
        return Item(self.role or f"{self.name} diode", self.diode.name, self.quantity * self.is_bought, self.price)

    @property
    def volume(self) -> float:
        return self.quantity * _volume(self.diode, RECTIFIER_VOLUME)


@dataclass(frozen=True)
class Coils:
    """Like chokes. `generic` ones are wound to order, so their heat limits their RMS current, and no rating does."""

    name: str
    choke: Choke
    quantity: int = 1
    generic: bool = False
    powder: bool = False  # the core; otherwise it is of steel
    advisory: bool = False

    @property
    def item(self) -> Item:
        return Item(self.name, self.choke.name, self.quantity, self.choke.price)

    @property
    def volume(self) -> float:
        return self.quantity * choke_volume(self.choke)


@dataclass(frozen=True)
class Resistor:
    """It burns what a braking load gives back. `P_rated` is the power that it takes for ever."""

    name: str
    label: str
    P_rated: float
    price: float

    @property
    def item(self) -> Item:
        return Item(self.name, self.label, 1, self.price)

    @property
    def volume(self) -> float:
        return RESISTOR_VOLUME * self.P_rated


@lru_cache(maxsize=256)
def bought(semiconductors: tuple[Switches | Rectifiers, ...]) -> tuple[Item, ...]:
    dies: Counter[tuple[Item, int]] = Counter()
    for part in semiconductors:
        dies[part.item._replace(quantity=0), _holds(part.device)] += part.item.quantity
    return tuple(item._replace(quantity=math.ceil(count / holds)) for (item, holds), count in dies.items() if count)


@dataclass(frozen=True)
class Hardware:
    """With a `module_price`, all semiconductors are bought as one part."""

    capacitors: tuple[Capacitors, ...] = ()
    coils: tuple[Coils | WoundParts, ...] = ()
    semiconductors: tuple[Switches | Rectifiers, ...] = ()
    cooling: Cooling | None = None
    module_price: float | None = None
    brake: Resistor | None = None

    def __post_init__(self) -> None:
        names = [part.name for part in self._parts]
        names += [part.diode_name for part in self.semiconductors if isinstance(part, Switches) and part.dies == "both"]
        if len(set(names)) < len(names):
            raise ValueError(f"each part and each switch's diode needs a name of its own; they are {names}.")
        if self.semiconductors and self.cooling is None:
            raise ValueError("semiconductors need their cooling.")

    @property
    def _parts(self) -> tuple[Capacitors | Coils | WoundParts | Switches | Rectifiers, ...]:
        return *self.capacitors, *self.coils, *self.semiconductors

    @property
    def coolings(self) -> list[Cooling]:
        """The common one first."""
        own = {part.case.cooling: None for part in self.semiconductors if part.case and part.case.cooling}
        return [self.cooling, *own] if self.cooling else []

    @property
    def bill(self) -> list[Item]:
        pieces = bought(tuple(self.semiconductors))
        if pieces and self.module_price is not None:
            apart = (part.item for part in self.semiconductors if isinstance(part, Switches) and part.is_apart)
            pieces = (Item("module", pieces[0].part, 1, self.module_price), *apart)
        pieces += (self.brake.item,) if self.brake else ()
        passives = [part.item for part in self.capacitors] + [part.item for part in self.coils]
        return [*passives, *pieces, *(item for each in self.coolings for item in each.items)]

    @property
    def volume(self) -> float:
        """The parts' bounding volumes, summed, in m³."""
        sinks = sum(each.quantity * each.heatsink.volume for each in self.coolings if each.heatsink.volume is not None)
        return sum(part.volume for part in self._parts) + sinks + (self.brake.volume if self.brake else 0.0)

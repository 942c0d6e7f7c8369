"""The unit in a channel's header, told from a name that only looks like one."""

import math
import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """`kind` is A, V, s or Hz, another unit as it is written, or empty. `scale` leads to the base unit.

    For decibels, `scale` is the value at 0 dB, or NaN if the header does not say. `doubt` is what was guessed.
    """

    kind: str = ""
    scale: float = 1.0
    is_decibel: bool = False
    doubt: str = ""


_PREFIXES = {"": 1, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3}
_PREFIXES |= {"kilo": 1e3, "mikro": 1e-6, "g": 1e9}
_WORD = re.compile(
    rf"({'|'.join(_PREFIXES)})(?:(?P<s>s|se[ck]s?|seconds?|sekunden?)|(?P<Hz>hz|hertz)"
    r"|(?:(?P<A>a|amps?|amp[eè]res?)|(?P<V>v|volts?))(?:rms|eff|pk|peak|pp|p|ac|dc)?)",
    re.IGNORECASE,
)
_SPELT_OUT = {"min": Unit("s", 60), "minutes": Unit("s", 60), "h": Unit("s", 3600), "hours": Unit("s", 3600)}
_SPELT_OUT |= {"rad/s": Unit("Hz", 1 / (2 * math.pi)), "1/s": Unit("Hz"), "秒": Unit("s")}
UNSCALED = ("div", "divs", "count", "counts", "lsb", "adc", "pu", "p.u.")  # a current, but for a factor
_OTHERS = re.compile(r"[mk]?(w|va|var|ω|ohms?)|%.*|deg(rees?)?|°c?|rad|.*[av].*/\W*(sqrt|rt)?\W*hz.*|[mu]?[av]\^?2")
_DECIBEL = re.compile(
    r"(?<![A-Za-z])(?:dB(?![0-9])|(?:db|DB)(?=(?i:[mu]?[av](?:rms)?|m)?\W*$))[ (]?(?:re\.? ?1 ?)?([A-Za-z]*)(.*)"
)
_VOLTS_AT_1_MW = {"m": math.sqrt(1e-3 * 50), "u": math.sqrt(1e-3 * 600)}  # dBm is into 50 Ω, and dBu into 600 Ω
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_PROBE = re.compile(r"-?([iv])[a-z]?\(([^()]+)\)", re.IGNORECASE)
_LETTERED = re.compile(r"\b(channel|ch|kanal|canal|phase|leg|probe|input)[ _][A-HUVW]\b", re.IGNORECASE)
_FACTOR = re.compile(r"[(\[]\s*([x×*] ?[0-9]|10\^|1e[-+]?[0-9]|10[-−][0-9])", re.IGNORECASE)
_NO_UNIT = re.compile(r".*[0-9].*|\W*|rms|eff|pk|peak|p-?p|ac|dc|avg|min|max", re.IGNORECASE)
_CURRENT = re.compile(
    r"^i([(\[_ /,]|c|rms|[a-z]?[0-9]*$|[a-z]\()|\.i\b|current|strom|courant|corrente|corriente|[电電]流"
)


def plain(text: str) -> str:
    """With ordinary brackets and letters in place of full-width ones, and u for µ."""
    return unicodedata.normalize("NFKC", text[:200]).translate(str.maketrans("μΜ【】〔〕", "uU[][]")).strip()


def names_a_current(name: str) -> bool:
    return bool(_CURRENT.search(plain(name).lower()))


def is_probe(name: str) -> bool:
    """Whether this can only be SPICE's name for a node's voltage or an element's current."""
    found = _PROBE.fullmatch(plain(name))
    return bool(found and not (_word(found[2].replace(" ", "")) or _DECIBEL.match(found[2])))


def _word(text: str) -> Unit | None:
    if not (found := _WORD.fullmatch(text)):
        return None
    kind, prefix = str(found.lastgroup), found[1].lower()
    is_mega = kind == "Hz" and prefix == "m" and text != "mHz"
    return None if prefix == "g" and kind != "Hz" else Unit(kind, 1e6 if is_mega else _PREFIXES[prefix])


def _decibels(text: str) -> Unit | None:
    if not (found := _DECIBEL.search(text)):
        return None
    reference, is_density = _word(found[1]), re.match(r"\W*/", found[2])
    if reference and not is_density:
        return reference._replace(is_decibel=True)
    if found[1] in _VOLTS_AT_1_MW and not is_density:
        ohms = _VOLTS_AT_1_MW[found[1]] ** 2 / 1e-3
        return Unit("V", _VOLTS_AT_1_MW[found[1]], True, f"dB{found[1]} is taken as of 1 mW into {ohms:.0f} Ω")
    return Unit("dB", math.nan, True)


def unit_alone(cell: str) -> Unit | None:
    """The unit, if the cell holds nothing else, as in a row of units."""
    text = re.sub(r"(?i)^([mukn]) (?=[avs]$)", r"\1", plain(cell).strip("()[]{}<> "))
    if _DECIBEL.match(text):
        return _decibels(text)
    if text.lower() in UNSCALED or _OTHERS.fullmatch(text.lower()):
        return Unit(text)
    bare = re.sub(r"(?i)[ _,(-]+(rms|eff|pk|peak|p-?p|pk-pk|ac|dc)$", "", text)
    return _SPELT_OUT.get(text.lower()) or _word(bare)


def _of_probe(letter: str, inside: str, is_spice: bool, has_units: bool) -> Unit:
    """I(mA) is a current in milliamperes, and I(ma) may be that of the transistor MA."""
    base, unit = Unit("A" if letter in "iI" else "V"), unit_alone(inside)
    if not unit or unit.scale == 1:
        return base
    if unit.kind != base.kind:
        return unit if inside == "mV" else base
    is_spelt_so = bool(re.match(r"[numk][AV]|milli|micro", inside))
    if is_spelt_so or (has_units and not is_spice):
        doubt = f"{inside!r} is taken as a unit, not as the name of an element"
        return unit._replace(doubt="" if is_spelt_so and not is_spice else doubt)
    doubt = f"{inside!r} is taken as the name of an element. A unit is written as in 'I [mA]'"
    return base._replace(doubt="" if is_spice else doubt)


def _among_words(text: str, is_bracketed: bool) -> Unit | None:
    """Outside brackets, Ic_pv and I_na are names: picovolts and nanoamperes are the less likely meaning."""
    text = re.sub(r"\b((?i:ch)[0-9](?=m?[AV]$)|I(?=[muk]A$))", r"\1 ", _LETTERED.sub("", text))
    text = re.sub(r"(?<![\w.])[0-9.]+ ?[A-Za-z]+(/\w+)?|\bm?V/A\b", "", text)  # a range, or a probe's ratio
    units = []
    for word in re.split(r"[\s_/,;:.-]+", text):
        if not (unit := _word(word)):
            continue
        if unit.kind in "AV" and unit.scale != 1 and not is_bracketed and not re.match(r"[numk][AV]|\w{5}", word):
            if word.lower()[:2] not in ("ma", "ua", "ka", "mv") or len(word) == 3:
                continue
            unit = unit._replace(doubt=f"{word!r} is taken as a unit. If it is part of a name, add '[A]' to that")
        units.append(unit)
    return max(reversed(units), key=lambda unit: unit.scale != 1, default=None)


def unit_in(name: str, is_spice: bool = False, has_units: bool = False) -> Unit:
    """The unit in a column's name. The two flags tell how the file's other columns are named."""
    text = plain(name)
    if unit := _decibels(text):
        return unit
    if probe := _PROBE.fullmatch(text):
        unit = _of_probe(probe[1], probe[2].strip(), is_spice, has_units)
    else:
        rest = re.sub(r"(?i)(?<![^\W_])[iv]\([^()]*\)(?=.*\S)", lambda found: found[0] * (not is_probe(found[0])), text)
        inside = (unit_alone(each) or _among_words(each, True) for each in reversed(_BRACKETS.findall(rest)))
        unit = next(filter(None, inside), None) or _outside_brackets(_BRACKETS.sub(" ", rest))
        unknown = [each for each in _BRACKETS.findall(rest) if not _NO_UNIT.fullmatch(each)]
        if unknown and not unit.kind:
            unit = Unit(doubt=f"{unknown[-1]!r} in {name!r} is no known unit, and is not applied")
    if _FACTOR.search(text):
        return unit._replace(doubt=f"the factor in {name!r} is not applied")
    return unit


def _outside_brackets(text: str) -> Unit:
    last = re.split(r"[\s_]+", text.strip())[-1].lower()
    if re.match(r"(?i)(t|time|zeit)[\s_/]", text) and last in _SPELT_OUT:
        return _SPELT_OUT[last]
    unit = _among_words(text, False) or Unit("%" if last == "%" else "")
    if names_a_current(text) and unit.kind != "A" and not re.search(r"mV|(?i:volt| V$)", text):
        return Unit("%" if last == "%" else "")  # I_s, I_sec and I_v
    return unit

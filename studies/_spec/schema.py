"""The tables and keys of a study file. docs/study-file.md says what each means."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from circuits import parse_quantity
from doe.text import suggest
from studies._files.text import decode, read_bytes

MAX_BYTES = 2_000_000
_WORD_PROCESSOR = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "−": "-", "\u200b": ""})
_ROMAN = {"III": 3, "IV": 4, "V": 5, "VI": 6, "VII": 7}
T = TypeVar("T", bound=BaseModel)


def _numeric(unit: str) -> BeforeValidator:
    def read(value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("a number is needed, not true or false")
        return parse_quantity(value, unit) if isinstance(value, str) else value

    return BeforeValidator(read)


def _flag_or_names(value: object) -> bool | list[str]:
    return value if isinstance(value, bool) else [str(each) for each in (value if isinstance(value, list) else [value])]


Count = Annotated[int, _numeric(""), Field(ge=0)]
Seed = Annotated[Count, Field(lt=2**32)]
Alpha = Annotated[float, _numeric(""), Field(gt=0, lt=1)]
Names = Annotated[
    list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value), Field(max_length=1000)
]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Range(Table):
    low: Any
    high: Any
    log: bool = False
    integer: bool = False


class Variation(Table):
    tolerance: Annotated[float, _numeric(""), Field(gt=0, lt=1)] | None = None
    scale: (
        Annotated[list[Annotated[float, _numeric(""), Field(gt=0, lt=1e6)]], Field(min_length=2, max_length=2)] | None
    ) = None


class DesignTable(Table):
    kind: str = "full"
    runs: Count | None = None
    resolution: Annotated[Count, BeforeValidator(lambda x: _ROMAN.get(x, x) if isinstance(x, str) else x)] | None = None
    generators: Names | None = None
    levels: Count | None = None
    model: str | None = None
    alpha: Any = None
    foldover: Annotated[Any, BeforeValidator(_flag_or_names)] = False
    replicates: Count = 1
    center_points: Count | None = Field(default=None, validation_alias=AliasChoices("center_points", "centre_points"))
    blocks: Count = 1
    randomize: bool | None = Field(default=None, validation_alias=AliasChoices("randomize", "randomise"))
    seed: Seed | None = None
    hard_to_change: Names = []
    factors: dict[str, Any] = {}


class Analysis(Table):
    responses: Names = []
    alpha: Alpha = 0.05
    transform: Any = None

    def transform_of(self, response: str) -> str | None:
        found = self.transform.get(response) if isinstance(self.transform, dict) else self.transform
        return None if found in (None, "none") else str(found)


class AnovaTable(Analysis):
    interactions: Annotated[Count, Field(ge=1)] = 1
    terms: str | None = None
    continuous: Names | None = None
    type: Annotated[Literal[1, 2, 3], _numeric("")] = 3
    pool: Count = 0
    family: str | dict[str, str] | None = None
    trials: str | float | dict[str, str | float] | None = None
    exposure: str | float | dict[str, str | float] | None = None

    @property
    def sizes(self) -> list[str]:
        """The columns that counts are out of, or were counted over."""
        given = [each.values() if isinstance(each, dict) else [each] for each in (self.trials, self.exposure)]
        return [name for each in given for name in each if isinstance(name, str) and not name[:1].isdigit()]

    def outcome_of(self, response: str) -> dict[str, Any]:
        given = self.model_dump(include={"family", "trials", "exposure"})
        return {key: value.get(response) if isinstance(value, dict) else value for key, value in given.items()}


class SensitivityTable(Analysis):
    samples: Count = 1024
    seed: Seed = 0


class Choice(Table):
    weights: dict[str, float] | None = None
    minimize: Names = []
    maximize: Names = []
    where: Names = []


class OptimizeTable(Table):
    maximize: Names = []
    minimize: Names = []
    constraints: Names = []
    trials: Annotated[Count, Field(le=1_000_000)] = 1000
    seed: Seed = 0
    sampler: str = "nsga2"
    generation: Annotated[Count, Field(ge=1, le=10_000)] | None = None
    choose: Annotated[Choice, BeforeValidator(lambda value: {} if value == "knee" else value)] = Choice()

    @field_validator("generation")
    @classmethod
    def _within_the_samplers_limit(cls, size: int | None, known: ValidationInfo) -> int | None:
        if size and size > 256 and known.data.get("sampler", "").lower() == "surrogate":
            raise ValueError("the surrogate sampler chooses at most 256 trials at a time")
        return size


class MarginsTable(Table):
    vary: Annotated[dict[str, Any], Field(min_length=1, max_length=30)]
    responses: Names = []
    samples: Annotated[Count, Field(ge=10, le=100_000)] = 40
    seed: Seed = 0


class StudyFile(Table):
    title: str | None = None
    model: str | None = None
    engine: str | None = None
    parts: str | None = None
    timeout: Annotated[float, _numeric("s"), Field(gt=0, lt=1e6)] | None = None
    files: Names = []
    search_path: Names = []
    catalogues: dict[str, str] = {}
    fixed: dict[str, Any] = {}
    factors: dict[str, Any] = {}
    responses: dict[str, str] = {}
    corners: dict[str, Any] = {}
    regulate: dict[str, Any] = {}
    design: DesignTable | None = None
    anova: AnovaTable | None = None
    surface: Analysis | None = None
    sensitivity: SensitivityTable | None = None
    optimize: OptimizeTable | None = None
    margins: MarginsTable | None = None


def _keys_at(table: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for name in path:
        annotation: Any = table.model_fields[str(name)].annotation
        table = (get_args(annotation) or (annotation,))[0]
    return list(table.model_fields)


def validate(table: type[T], data: object) -> T:
    """The checked table, or a ValueError about the first thing that is wrong."""
    try:
        return table.model_validate(data)
    except ValidationError as errors:
        error = min(errors.errors(), key=lambda each: each["type"] != "extra_forbidden")
    *path, last = error["loc"] or ("",)
    if error["type"] == "extra_forbidden":
        table_name = f"[{'.'.join(map(str, path))}]: " if path else ""
        raise ValueError(table_name + suggest("key", str(last), _keys_at(table, tuple(path))))
    names = [str(part) for part in error["loc"] if isinstance(part, str)]
    place = f"[{names[0]}] {'.'.join(names[1:])}" if len(names) > 1 else "".join(names)
    if error["type"] == "missing":
        raise ValueError(f"{place} is missing.")
    said = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    problem = "must be a table" if error["type"] in ("model_type", "dict_type") else said
    raise ValueError(f"{place} = {str(error['input'])[:60]}: {problem.rstrip('.')}.")


def _dotted(table: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """TOML reads `C1.V_R = 450` without quotes as a table in a table."""
    flat: dict[str, object] = {}
    for name, value in table.items():
        if (
            isinstance(value, Mapping)
            and value
            and not set(value) & {*Range.model_fields, *Variation.model_fields, "hold"}
        ):
            flat |= _dotted(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def for_netlist(file: StudyFile) -> StudyFile:
    """With its elements' keys flat, and its engine and parts among the fixed values."""
    margins = file.margins and file.margins.model_copy(update={"vary": _dotted(file.margins.vary)})
    fixed = file.model_dump(include={"engine", "parts"}, exclude_none=True) | _dotted(file.fixed)
    corners = {name: _dotted(each) if isinstance(each, Mapping) else each for name, each in file.corners.items()}
    flat = {"fixed": fixed, "factors": _dotted(file.factors), "corners": corners, "regulate": _dotted(file.regulate)}
    design = file.design and file.design.model_copy(update={"factors": _dotted(file.design.factors)})
    return file.model_copy(update={**flat, "margins": margins, "design": design})


def as_toml(data: Mapping[str, object]) -> str:
    """A study made in Python, written out so that the report can record it."""

    def value(x: object) -> str:
        if isinstance(x, Mapping):
            return "{ " + ", ".join(f"{json.dumps(k)} = {value(v)}" for k, v in x.items() if v is not None) + " }"
        if isinstance(x, list | tuple):
            return "[" + ", ".join(map(value, x)) + "]"
        return json.dumps(x, ensure_ascii=False, default=plain)

    def plain(x: object) -> object:
        return x.item() if hasattr(x, "item") else str(getattr(x, "name", x))

    return "".join(f"{key} = {value(each)}\n" for key, each in data.items() if each is not None)


def read_toml(path: Path) -> tuple[dict[str, object], str]:
    """The file's data, and its text."""
    text = decode(read_bytes(path, MAX_BYTES), path.name)
    if re.search(r"(?:\.[^.=\n,]{1,100}){200}", text):
        raise ValueError("a key has more parts than any study needs.")
    problem = ""
    for attempt in (text, text.translate(_WORD_PROCESSOR)):
        try:
            return tomllib.loads(attempt), text
        except (ValueError, RecursionError) as error:
            problem = str(error)
    line = re.search(r"line (\d+)", problem)
    written = text.split("\n")[int(line[1]) - 1].strip()[:80] if line else ""
    hint = 'Text, and numbers with units, go in quotes, as in "4.7 mF"; decimals take a point'
    if "\\" in written:
        hint = "Write a path with / or in 'single quotes'"
    raise ValueError(f"{problem}{': ' if written else ''}{written}. {hint}.")

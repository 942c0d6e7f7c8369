"""What the laws that are fitted to tests share. Their fields are parameters and a catalogue's columns alike."""

from dataclasses import dataclass, fields
from typing import Any, Self

from .parameters import Parameter, declared


@dataclass(frozen=True, kw_only=True)
class Fitted:
    """A figure that is None was not tested, and stays as the product assumes it."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        return declared(cls)

    @classmethod
    def among(cls, *records: object) -> Self | None:
        """The figures that these records give, of which a later one wins; None if they give none."""
        found: dict[str, Any] = {}
        for record in (each for each in records if each is not None):
            found |= {x.name: value for x in fields(cls) if (value := getattr(record, x.name)) is not None}
        return cls(**found) if found else None

    @property
    def given(self) -> tuple[str, ...]:
        """The designs of a batch must share these."""
        return tuple(name for name, value in vars(self).items() if value is not None)

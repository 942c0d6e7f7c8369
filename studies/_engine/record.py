"""One run, as it travels from a worker to the store."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import circuits

Bill = Sequence[tuple[object, ...]]  # role, part, quantity and price
Detail = Literal["responses", "bill", "run"]  # what a built-in model's records are to hold


class Record(NamedTuple):
    """Once it is finished, it has responses only if it is ok. One that is not `lasting` is never stored.

    `pins` are the settings that leave none of its hardware open.
    """

    status: str
    reason: str = ""
    responses: Mapping[str, float] = {}
    warnings: Sequence[str] = ()
    lasting: bool = True
    bill: Bill = ()
    run: circuits.Run | None = None
    pins: Mapping[str, object] = {}

"""What a user asks for: a file, and after a # which of its columns holds what."""

import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from doe.text import fold, suggest

ROLES = ("time", "duration", "T_amb", "load", "torque", "speed", "sheet")
LONGEST_CHOICE = 2000
_KEY = re.compile(r"(?:^|,)\s*([^\W\d][\w.]*)\s*=")


class Request(NamedTuple):
    """`file` is as the user wrote it. `choices` has the text after each role's =, such as "AC Power/5 kW"."""

    file: str
    choices: Mapping[str, str]

    def written(self, **changes: str | None) -> str:
        """The request with these choices, in quotes that a shell and a study file both take. None takes one away."""
        pairs = (f"{role}={text}" for role, text in {**self.choices, **changes}.items() if text is not None)
        text = f"{self.file}#{','.join(pairs)}"
        return json.dumps(text, ensure_ascii=False) if "'" in text else f"'{text}'"


def split_name(text: str, locate: Callable[[str], Path]) -> tuple[str, str]:
    """The file's name, and what follows its #. A name may hold a # too, so the longest that is a file's wins."""
    marks = [found.start() for found in re.finditer("#", text[:LONGEST_CHOICE]) if found.start()]
    for end in (len(text), *reversed(marks)):
        if os.path.isfile(locate(text[:end].strip())):
            return text[:end].strip(), text[end + 1 :]
    end = next((mark for mark in marks if _KEY.match(text[mark + 1 :])), len(text))
    return text[:end], text[end + 1 :]


def read_choices(text: str, parameters: Sequence[str] = ()) -> dict[str, str]:
    """From "load=AC Power/5 kW,T_amb=Air". A comma that no role and = follow is part of a column's name."""
    if len(text) > LONGEST_CHOICE:
        raise ValueError(f"the text after # is longer than the limit of {LONGEST_CHOICE} characters.")
    if not (text := text.strip().removesuffix(",")):
        return {}
    roles = {fold(role): role for role in (*parameters, *ROLES)}
    if not (first := _KEY.match(text)):
        raise ValueError(f"after the #, say what the column holds, as in #load={text[:60]} or #T_amb={text[:60]}.")
    if fold(first[1]) not in roles:
        raise ValueError(suggest("key after #", first[1], (*ROLES, *parameters)))
    keys = [found for found in _KEY.finditer(text) if fold(found[1]) in roles]
    choices: dict[str, str] = {}
    for found, end in zip(keys, [*(each.start() for each in keys[1:]), len(text)], strict=True):
        role, value = roles[fold(found[1])], text[found.end() : end].strip()
        if role in choices:
            raise ValueError(f"{role} is given twice after the #: keep one.")
        if not value:
            raise ValueError(f"{role}= needs a column's name, or none.")
        choices[role] = value
    for one, other in (("time", "duration"), ("load", "torque")):
        if all(fold(choices.get(role, "none")) != "none" for role in (one, other)):
            raise ValueError(f"{one} and {other} stand for each other: name only one of them.")
    return choices


def stray_key(value: str) -> str | None:
    """What looks like a key in a choice's text, and was taken as part of a name because it is no role."""
    found = _KEY.search(value, 1)
    return found[1] if found else None

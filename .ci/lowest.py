"""Print each dependency of pyproject.toml, and of its cluster extra, pinned to its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    if not (bound := re.match(r"(.+?)>=([^,]+)", requirement)):
        raise SystemExit(f"pyproject.toml: {requirement} needs a lower bound.")
    print(f"{bound[1]}=={bound[2]}")

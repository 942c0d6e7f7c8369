"""The application: study files, users' tables, running, storing and reporting.

Names load when first used, so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._api.examples import examples, write_example
    from ._api.next_runs import next_runs
    from ._api.point import simulate
    from ._api.result import StudyResult
    from ._api.run import run_study
    from ._api.study import Study, load_study
    from ._engine.store import read_store
    from ._files.catalogues import read_catalogue
    from ._files.export import format_table
    from ._files.netlists import read_netlist
    from ._files.profiles import read_profile
    from ._files.tables import read_table
    from ._report.figures import run_figures
    from ._report.laws import law_lines

__all__ = [
    "Study", "StudyResult", "examples", "format_table", "law_lines", "load_study", "next_runs", "read_catalogue",
    "read_netlist", "read_profile", "read_store", "read_table", "run_figures", "run_study", "simulate", "write_example",
]  # fmt: skip
_HOMES = {
    "Study": "_api.study", "load_study": "_api.study", "StudyResult": "_api.result", "run_study": "_api.run",
    "examples": "_api.examples", "write_example": "_api.examples", "simulate": "_api.point",
    "run_figures": "_report.figures", "read_store": "_engine.store", "format_table": "_files.export",
    "read_catalogue": "_files.catalogues", "read_profile": "_files.profiles", "read_table": "_files.tables",
    "read_netlist": "_files.netlists", "next_runs": "_api.next_runs", "law_lines": "_report.laws",
}  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'studies' has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)

"""Compilation, cached on disk.

numba notices a change only in the file of the function it loads, not in the files that function
calls. The cache therefore lives in a folder named by a digest of the function's whole package, and
compiled code calls nothing outside its package. That folder is outside the install, which may be read-only.
"""

import hashlib
import logging
import os
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event, runtime

F = TypeVar("F", bound=Callable[..., Any])
SECONDS_BETWEEN = 3.0
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz", "arcp"}}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
_UNCOUNTED: dict[str, Any] = {"_nrt": False, **_INNER}


@cache
def _cache_folder(package: Path) -> str | None:
    """The first writable place, or None to compile in every process."""
    sources = b"".join(path.read_bytes() for path in [Path(__file__), *sorted(package.glob("*.py"))])
    digest = hashlib.sha256(sources).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else None
    shared = Path(tempfile.gettempdir(), f"ripplelife-{user}")
    places: list[Any] = [os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("ripplelife"), shared]
    for root in filter(None, places):
        try:
            Path(root).mkdir(mode=0o700, parents=True, exist_ok=True)
            if root is shared and user is not None and shared.lstat().st_uid != user:
                continue  # machine code is never loaded from another user's folder
            Path(root, digest).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=Path(root, digest)).close()
        except OSError:
            continue
        return str(Path(root, digest))
    return None


class _CompileNotice(event.Listener):
    """Says that it compiles, and every few seconds how far it is."""

    log, done, said = logging.getLogger("ripplelife"), 0, 0.0

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if not self.said and function.__module__.startswith("circuits."):
            self.said = time.monotonic()
            self.log.warning("Compiling the solver. Later runs load it from a cache.")

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"].py_func.__module__.startswith("circuits."):
            self.done += 1
            if time.monotonic() > self.said + SECONDS_BETWEEN:
                self.said = time.monotonic()
                self.log.info("Still compiling: %d functions are done.", self.done)


event.register("numba:compile", _CompileNotice())


class _QuickCache(caching.FunctionCache):
    """numba's own cache first loads all that compiling needs, which is half of a start. Machine code needs less."""

    TRIED_UP_TO = 0, 68  # this leans on numba's insides, so a later release keeps its own cache

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        runtime.rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def entry(function: F) -> F:
    """Compile a function that Python calls."""
    config: Any = numba.config
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_folder, config.CACHE_DIR = config.CACHE_DIR, folder or ""
    try:
        is_quick = folder is not None and numba.version_info.short <= _QuickCache.TRIED_UP_TO
        dispatcher: Any = numba.njit(cache=folder is not None and not is_quick, **_OPTIONS)(function)
        if is_quick:
            vars(dispatcher)["_cache"] = _QuickCache(function)
        return cast(F, dispatcher)
    finally:
        config.CACHE_DIR = users_folder


def compiled(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, numba.njit(**_INNER)(function))


def inlined(function: F) -> F:
    """Compile a function of the innermost loop into its callers."""
    return cast(F, numba.njit(forceinline=True, **_UNCOUNTED)(function))


def hot_loop(function: F) -> F:
    """Compile a function that allocates nothing, without counting references to its arrays.

    So it must return no array, and call nothing that does.
    """
    return cast(F, numba.njit(**_UNCOUNTED)(function))

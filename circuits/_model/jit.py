"""Compilation, cached on disk.

numba notices a change only in the file of the function it loads, not in the files that function
calls. The cache therefore lives in a folder named by a digest of the function's whole package, and
compiled code calls nothing outside its package. That folder is outside the install, which may be read-only.

numba trusts its files, and would run damaged machine code. So each kernel's files have a checksum beside them,
and are thrown away unless they match it.
"""

import hashlib
import logging
import os
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.extending import overload

F = TypeVar("F", bound=Callable[..., Any])
SECONDS_BETWEEN = 3.0
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz", "arcp"}}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
_NO_COUNTS: dict[str, Any] = {"_nrt": False}
_UNCOUNTED: dict[str, Any] = _NO_COUNTS | _INNER
_CONFIG: Any = numba.config
_CONFIGURING = threading.Lock()


@cache
def _cache_folder(package: Path) -> Path | None:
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
        return Path(root, digest)
    return None


class _CompileNotice(event.Listener):
    """Says that it compiles, and every few seconds how far it is."""

    log, done, said = logging.getLogger("ripplelife"), 0, 0.0

    def on_start(self, started: event.Event) -> None:
        function = started.data["dispatcher"].py_func
        if not self.said and function.__module__.startswith("circuits."):
            self.said = time.monotonic()
            self.log.warning("Compiling the solver. Later runs load it from a cache.")

    def on_end(self, ended: event.Event) -> None:
        if ended.data["dispatcher"].py_func.__module__.startswith("circuits."):
            self.done += 1
            if time.monotonic() > self.said + SECONDS_BETWEEN:
                self.said = time.monotonic()
                self.log.info("Still compiling: %d functions are done.", self.done)


event.register("numba:compile", _CompileNotice())


def _checksum(folder: Path) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.nb[ic]")))).digest()


def _cached(function: Callable[..., object], options: dict[str, Any]) -> Dispatcher | None:
    """With a folder of its own that holds only sound files, or None if there can be no such folder."""
    if not (root := _cache_folder(Path(function.__code__.co_filename).parent)):
        return None
    with suppress(OSError, RuntimeError):  # the latter if numba can write nowhere
        with _CONFIGURING:
            users_folder, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(root / function.__name__)
            try:
                dispatcher = numba.njit(cache=True, **options)(function)
            finally:
                _CONFIG.CACHE_DIR = users_folder
        folder = Path(dispatcher.stats.cache_path)
        if not folder.is_relative_to(root):  # numba chose another place, which has no digest in its name
            return None
        with suppress(OSError):
            if (folder / "checksum").read_bytes() == _checksum(folder):
                return dispatcher
        for path in folder.glob("*.nb[ic]"):
            path.unlink(missing_ok=True)
        return dispatcher
    return None


def entry(function: F, options: dict[str, Any] = _OPTIONS) -> F:
    """Compile a function that Python calls. A fault of the cache costs no more than compiling again."""
    uncached, kernel = numba.njit(**options)(function), None

    @wraps(function)
    def call(*arguments: object, **keywords: object) -> object:
        nonlocal kernel
        kernel = kernel or _cached(function, options) or uncached
        known = len(kernel.overloads)
        try:
            result = kernel(*arguments, **keywords)
        except OSError:  # the cache's, for a kernel opens no file. If only saving failed, the machine code is there.
            kernel = kernel if len(kernel.overloads) > known else uncached
            return kernel(*arguments, **keywords)
        if len(kernel.overloads) > known and kernel.stats.cache_misses and kernel is not uncached:
            with suppress(OSError):
                folder = Path(str(kernel.stats.cache_path))
                (folder / "checksum").write_bytes(_checksum(folder))
        return result

    # Compiled code may call it too.
    overload(call, jit_options=cast(Any, _INNER), strict=False)(lambda *_, **__: function)
    return function if _CONFIG.DISABLE_JIT else cast(F, call)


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


def hot_entry(function: F) -> F:
    """A `hot_loop` that Python calls, and gives all of its room."""
    return entry(function, _NO_COUNTS | _OPTIONS)

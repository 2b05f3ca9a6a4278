"""The decorators that compile kernels, and their disk cache.

numba's own cache watches only the file that defines a function, so a changed callee leaves stale code,
and its index can be corrupted by two processes that compile at once. Here each compiled function is one
file, written atomically, and named after every kernel source, the compiler and the CPU.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock

if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
    raise ImportError(
        "charlab cannot run with NUMBA_DISABLE_JIT set: its kernels are vector code that exists only when compiled"
    )

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_MAX_WAIT_SECONDS = 120


def source_digest(folder: Path) -> str:
    digest = hashlib.sha256(repr((sys.version, numba.__version__, llvmlite.__version__, np.__version__)).encode())
    for path in sorted(folder.glob("*.py")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:20]


# The digest is taken at import, as it must describe the code that was loaded, even if the files change afterwards.
_SOURCES = source_digest(Path(__file__).parent)


def cache_folder() -> Path:
    return Path(os.environ.get("CHARLAB_CACHE") or platformdirs.user_cache_dir("charlab")) / _SOURCES


@cache
def _announce() -> None:
    logging.getLogger("algos").warning("charlab: compiling kernels for this machine; later runs reuse them.")


class _KernelCache(NullCache):
    def __init__(self, name: str) -> None:
        self._name = name
        # A lock is held from a miss until the compilation ends, so that other processes wait and then load it.
        self.turn = ExitStack()

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()[:20]
        return cache_folder() / f"{self._name}-{key}"

    def _read(self, path: Path, context: Any) -> Any:
        with suppress(OSError):
            stored = path.read_bytes()
            checksum, payload = stored[:32], stored[32:]
            if hashlib.sha256(payload).digest() == checksum:
                return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        path = self._path(signature, context.codegen())
        if compiled := self._read(path, context):
            return compiled
        import filelock

        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True)
            self.turn.enter_context(filelock.FileLock(f"{path}.lock", timeout=_MAX_WAIT_SECONDS))
        return self._read(path, context) or _announce()

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        payload = serialize.dumps(compiled._reduce())
        # With no writable cache the kernels still run; they compile again in the next process.
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f".{uuid.uuid4().hex}")
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile an entry point on first use, for each ring it meets."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = stored = _KernelCache(f"{function.__module__}.{function.__name__}")
    compile_alone = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, stored.turn:
            return compile_alone(signature)

    dispatcher.compile = compile_in_turn
    return dispatcher


def routine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call. It may not allocate, and so counts no references."""
    return numba.extending.register_jitable(_nrt=False, **_OPTIONS)(function)

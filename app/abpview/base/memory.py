"""Settings of glibc's allocator, for abpview's own processes. On other systems they do nothing."""

import ctypes
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8
_PR_SET_THP_DISABLE = 41
_MEGABYTE = 2**20


def tune_allocator() -> None:
    """Suit it to threads that make and drop large arrays all the time."""
    # Left alone it hands large arrays back at once, and a tenth of the time goes on getting them again.
    _call("mallopt", _M_MMAP_THRESHOLD, 16 * _MEGABYTE)
    _call("mallopt", _M_TRIM_THRESHOLD, 64 * _MEGABYTE)
    # It would also give each thread a heap, which keeps what that thread's largest job once needed.
    _call("mallopt", _M_ARENA_MAX, 1)
    # NumPy asks for huge pages, and the system then fills in again what was returned of the heap.
    _call("prctl", _PR_SET_THP_DISABLE, 1, 0, 0, 0)


def return_memory() -> None:
    """Give what has been freed back to the system."""
    _call("malloc_trim", 0)


def _call(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)

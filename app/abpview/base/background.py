"""How a child process that works for the window behaves."""

import multiprocessing
import os
import signal
import sys
import threading
from multiprocessing.connection import wait

_WINDOWS_IDLE_PRIORITY = 0x40


def stay_in_background(niceness: int) -> None:
    """Take a low priority, leave Ctrl+C to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _WINDOWS_IDLE_PRIORITY)
    else:
        os.nice(niceness)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)

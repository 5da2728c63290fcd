"""Ctrl-C, or a notebook's stop button, ends a solve with its best plan. A second one gives up."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def stoppable(is_solve: bool = True) -> Iterator[threading.Event]:
    """The event is set by the first Ctrl-C. Only a solve in the main thread can listen for it."""
    stop = threading.Event()

    def interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    is_main = threading.current_thread() is threading.main_thread()
    may_listen = is_solve and is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if may_listen:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        if may_listen:
            signal.signal(signal.SIGINT, signal.default_int_handler)

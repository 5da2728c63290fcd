"""The time that counts against `time_limit`: wall time, less that spent compiling the kernels."""

import threading
import time


class PausableTimer:
    """Pauses may nest, and may overlap between threads."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at_s = self._skipped_s = 0.0

    def now_s(self) -> float:
        with self._lock:
            return (self._paused_at_s if self._pauses else time.monotonic()) - self._skipped_s

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at_s = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._skipped_s += time.monotonic() - self._paused_at_s


SOLVING_TIME = PausableTimer()

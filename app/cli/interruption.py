"""Stop at once on Ctrl-C or SIGTERM, even inside a query."""

from __future__ import annotations

import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Thread


@contextmanager
def interruptible() -> Iterator[list[int]]:
    """Yields the signals received, since a library may wrap or swallow KeyboardInterrupt.

    Python runs a handler only between bytecodes, and DuckDB may not come back for minutes. So a thread waits for the
    byte that the interpreter writes the moment a signal arrives, and interrupts the queries.
    """
    received: list[int] = []

    def handle(number: int, _frame: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise KeyboardInterrupt

    def watch() -> None:
        with reader:
            if reader.recv(1) and (connection := sys.modules.get("frtb.base.connection")):
                getattr(connection, "interrupt_all", lambda: None)()

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    Thread(target=watch, daemon=True).start()
    handlers = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    wakeup = signal.set_wakeup_fd(writer.fileno())
    try:
        yield received
    finally:
        signal.set_wakeup_fd(wakeup)
        writer.close()
        for number, handler in handlers.items():
            signal.signal(number, handler)

"""What Ctrl-C, SIGTERM and Windows' Ctrl-Break mean to a command that solves."""

import signal

_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]


def heed_stops() -> None:
    """Have each raise `KeyboardInterrupt`, even where a script's `&` has turned Ctrl-C off."""
    for stop in _STOPS:
        signal.signal(stop, signal.default_int_handler)


def ignore_stops() -> None:
    """For the rest of a command, when that takes a moment and saves the work."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)

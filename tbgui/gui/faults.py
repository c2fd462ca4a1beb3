"""Errors that nobody foresaw: they are logged, shown, and cost no work."""

import logging
from contextlib import suppress
from pathlib import Path

from tbgui import __version__
from tbgui.i18n import tr
from tbgui.paths import user_path
from tbgui.problems import Failure, Notice, shorten

LOG = logging.getLogger("tbgui")


def log_path() -> Path:
    return user_path("log.txt")


def start_log() -> None:
    from logging.handlers import RotatingFileHandler

    with suppress(OSError):  # with no folder to write to, the log goes to standard error
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(
            log_path(), maxBytes=500_000, backupCount=1, encoding="utf-8", delay=True
        )
        handler.setFormatter(logging.Formatter(f"%(asctime)s {__version__} %(message)s"))
        LOG.addHandler(handler)


def unexpected(error: BaseException) -> Failure:
    """Logs the error, and gives what to tell the user."""
    LOG.error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        message = tr("The computer ran out of memory.")
        return Failure(Notice("out-of-memory", message, tr("Close other programs, and try again.")))
    last_line = f"{type(error).__name__}: {error}".strip().splitlines()[-1]
    message = tr("The program met an unexpected error ({error}).", error=shorten(last_line, 120))
    hint = tr("Your work is still here: save it now. The details are in {path}.", path=log_path())
    return Failure(Notice("unexpected", message, hint))

"""Reading and writing users' files, so that a failure is explained and never costs the old file."""

import codecs
import errno
import os
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from tbgui.i18n import tr
from tbgui.problems import Notice, Problem

MAX_FILE_BYTES = 200 * 1000**2


def too_large(place: str) -> Problem:
    return Problem(
        Notice(
            "limit",
            tr("The file holds more than the limit of 200 MB."),
            tr("Keep only the part that you need, and try again."),
            place,
        )
    )


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise too_large(str(path))
        with path.open("rb") as file:
            # A pipe or a device has no size to go by.
            content = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        if isinstance(error, FileNotFoundError):
            cause = tr("There is no such file.")
        else:
            cause = tr("The file cannot be read ({reason}).", reason=error.strerror)
        raise Problem(Notice("unreadable", cause, tr("Check its name and folder."), str(path))) from error
    if len(content) > MAX_FILE_BYTES:
        raise too_large(str(path))
    return content


def decode_text(content: bytes) -> str:
    """Text as any editor or spreadsheet saves it, with `\\n` ending each line."""
    text = content.decode(_encoding(content), errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = content[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding
    with suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return "utf-8"
    return _legacy_encoding(content)


def _legacy_encoding(content: bytes) -> str:
    # Detectors guess wildly on a few accents among ASCII, so the Western encodings go by which one
    # yields the most Western letters. Other scripts show as long runs of high bytes.
    sample = content[:200_000]
    high = bytes(byte for byte in sample if byte > 127)
    letters = set("àâãáäçèéêëíîïñóôõöùúûüÀÂÃÁÇÈÉÊÍÑÓÔÕÚÜœ’“”–—°µ×²\u00a0")
    scores = {
        encoding: sum(letter in letters for letter in high.decode(encoding, errors="replace"))
        for encoding in ("cp1252", "mac_roman", "cp850")
    }
    western = max(scores, key=lambda encoding: scores[encoding])
    if b"\xff" * 4 not in bytes(255 if byte > 127 else 0 for byte in sample):
        return western
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    return guess.encoding if guess else western


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path))


def write_file(path: Path, content: bytes) -> None:
    write_files({path: content})


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its target, and rename them only when all are safely on disk."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
            if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
                path.write_bytes(content)
                continue
            staged[path] = path.resolve().with_name(f".{uuid.uuid4().hex[:12]}.tbgui-part")
            with staged[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if path.exists():
                path.open("ab").close()  # fails if the file is read-only, or open in Excel
                with suppress(OSError):  # a USB stick has no permissions to copy
                    shutil.copymode(path, staged[path])
        for path, temporary in staged.items():
            temporary.replace(path.resolve())
    except OSError as error:
        raise Problem(_unwritable(path, error)) from error
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def _unwritable(path: Path, error: OSError) -> Notice:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cause, cure = tr("The disk is full."), tr("Free some space, or save to another disk.")
    elif isinstance(error, FileNotFoundError):
        cause, cure = tr("The folder does not exist."), tr("Create it, or choose another.")
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        cause = tr("The file is open in another program, or it or its folder is read-only.")
        cure = tr("Close it there, or save to another folder.")
    else:
        cause = tr("The file cannot be written ({reason}).", reason=error.strerror)
        cure = tr("Choose another name or folder.")
    return Notice("unwritable", cause, cure, str(path))

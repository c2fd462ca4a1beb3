"""The kernel's sources and the library made from them. The build reads this too, with no NumPy to hand."""

import hashlib
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
SOURCES = FOLDER / "c"
SUFFIXES = {"windows": ".dll", "macos": ".dylib", "linux": ".so"}
HOST_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, "linux")


def library_path(system: str = HOST_SYSTEM) -> Path:
    return FOLDER / f"libtbkernel{SUFFIXES[system]}"


def sources_digest() -> str:
    """It is empty in a copy that carries no sources."""
    texts = [path.read_text(encoding="utf-8") for path in sorted(SOURCES.glob("*.[ch]"))]
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16] if texts else ""

"""The report's folder. It lists what it writes, so that the next build removes stale pages and nothing else."""

import hashlib
import re
from pathlib import Path
from types import TracebackType
from typing import Self

LISTING = ".written"


def slug(name: str) -> str:
    """Return a file name for any text. Different texts get different names, also where the file system ignores case."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    if plain and plain == name:
        return plain
    return f"{plain or 'x'}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


class Folder:
    """Use it as a context manager. A build that fails removes nothing."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        listing = self.root / LISTING
        self.before = set(listing.read_text(errors="replace").splitlines()) if listing.is_file() else set()
        self.written: set[str] = set()

    def write(self, name: str, content: str | bytes) -> None:
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        self.written.add(name)
        path.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)

    def __enter__(self) -> Self:
        self.root.mkdir(parents=True, exist_ok=True)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error is None:
            for name in self.before - self.written:
                self._remove(self.root / name)
        listed = self.written if error is None else self.written | self.before
        (self.root / LISTING).write_text("".join(f"{name}\n" for name in sorted(listed)))

    def _remove(self, path: Path) -> None:
        if path.is_file() and path.resolve().is_relative_to(self.root):
            path.unlink()
            if path.parent != self.root and not any(path.parent.iterdir()):
                path.parent.rmdir()

"""Bytes that take time to make and depend on nothing but their key. A run never needs the cache, nor fails by it."""

from __future__ import annotations

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_MOST_BYTES = 100 << 20
_ENDING = ".frtb-cache"


def folder() -> Path | None:
    """The cache's folder, or None if it is switched off, cannot be made, or may be written by another user."""
    chosen = os.environ.get("FRTB_CACHE")
    if chosen is not None and chosen.lower() in ("", "off"):
        return None
    try:
        path = Path(chosen) if chosen else user_cache_path("frtb-sql", appauthor=False)
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = path.stat()
    except (OSError, RuntimeError):
        return None
    is_shared = hasattr(os, "geteuid") and (status.st_uid != os.geteuid() or status.st_mode & 0o022)
    return None if is_shared else path


def key_of(*shaping: object) -> str:
    return hashlib.sha256(repr(shaping).encode()).hexdigest()


def fetch(key: str) -> bytes | None:
    """The content of an entry, or None if it is absent or damaged."""
    if (place := folder()) is None:
        return None
    path = place / f"{key}{_ENDING}"
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)
    content = stored[hashlib.sha256().digest_size :]
    return content if stored.startswith(_check(key, content)) else None


def keep(key: str, content: bytes) -> None:
    """Store an entry. It appears whole or not at all, so two runs may write it at once."""
    if (place := folder()) is None:
        return
    with suppress(OSError):
        handle, name = tempfile.mkstemp(_ENDING, "unfinished-", place)
        try:
            with os.fdopen(handle, "wb") as stream:
                stream.write(_check(key, content) + content)
            Path(name).replace(place / f"{key}{_ENDING}")
        finally:
            Path(name).unlink(missing_ok=True)
        _drop_least_used(place)


def _check(key: str, content: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()


def _drop_least_used(place: Path) -> None:
    entries = {path: path.stat() for path in place.glob(f"*{_ENDING}")}
    held = 0
    for path in sorted(entries, key=lambda path: -entries[path].st_mtime):
        held += entries[path].st_size
        if held > _MOST_BYTES:
            path.unlink(missing_ok=True)

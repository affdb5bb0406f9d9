"""Jinja's compiled templates, kept in the cache."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket

from .cache import fetch, keep, key_of


def environment_of(folder: Path, **options: Any) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        auto_reload=False,
        bytecode_cache=_Compiled(options),
        undefined=jinja2.StrictUndefined,
        optimized=False,
        **options,
    )


class _Compiled(jinja2.BytecodeCache):
    def __init__(self, options: Mapping[str, object]) -> None:
        self._options = {name: getattr(value, "__qualname__", value) for name, value in options.items()}

    def load_bytecode(self, bucket: Bucket) -> None:
        if content := fetch(self._key(bucket)):
            bucket.bytecode_from_string(content)

    def dump_bytecode(self, bucket: Bucket) -> None:
        keep(self._key(bucket), bucket.bytecode_to_string())

    def _key(self, bucket: Bucket) -> str:
        return key_of(sys.version, jinja2.__version__, self._options, bucket.key, bucket.checksum)

"""The arguments that several functions share."""

import json
import os
from collections.abc import Mapping
from typing import Literal

PathLike = str | os.PathLike[str]
Backend = Literal["auto", "cpu", "cuda", "opencv"]
Overrides = Mapping[str, object]


def _plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a rig has no values of the type {type(value).__name__}; give a number, text, list or dict")


def settings_of(overrides: Overrides | None) -> list[str]:
    """As `--set` takes them. JSON is YAML, so text stays text. None removes the key."""
    return [
        f"{key}={'' if value is None else json.dumps(value, default=_plain, ensure_ascii=False)}"
        for key, value in (overrides or {}).items()
    ]

"""Optional dependencies."""

from __future__ import annotations

import importlib
from typing import Any

from .problems import InputError, say


def need(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        text = say(
            'This needs the {extra} extra. In the folder of fireclause, run: pip install ".[{extra}]"',
            'Chức năng này cần phần bổ sung {extra}. Trong thư mục fireclause, hãy chạy: pip install ".[{extra}]"',
            extra=extra,
        )
        raise InputError(text) from None

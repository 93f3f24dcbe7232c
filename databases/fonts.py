"""Where the fonts are. Matplotlib ships DejaVu, so text is the same on every machine."""

import importlib.util
from pathlib import Path


def font_path(name: str) -> Path:
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name

"""Footplate's packages have common names, so something else on the path may hide one."""

import importlib.util
from pathlib import Path

PACKAGES = ("analysis", "cab", "ctc", "databases", "server")


def check_not_hidden() -> None:
    home = Path(__file__).resolve().parent.parent
    for name in PACKAGES:
        spec = importlib.util.find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve() != home / name / "__init__.py":
            raise ImportError(
                f"{spec.origin} hides Footplate's own package {name!r}. Rename that file or folder, or "
                "install Footplate in an environment of its own."
            )

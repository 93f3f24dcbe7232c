"""Footplate: a high-speed train cab simulator with risk telemetry."""

from importlib import import_module
from typing import TYPE_CHECKING

from footplate.siblings import check_not_hidden

check_not_hidden()

from databases.errors import InputError  # noqa: E402
from databases.version import __version__  # noqa: E402

if TYPE_CHECKING:
    from footplate.api import RecordingTables, RiskAnalysis, analyse_risk, read_recording
    from footplate.pilots import drive, simulate

__all__ = [
    "InputError",
    "RecordingTables",
    "RiskAnalysis",
    "__version__",
    "analyse_risk",
    "drive",
    "read_recording",
    "simulate",
]


def __getattr__(name: str) -> object:
    """The API loads on first use, so that the command line starts without pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'footplate' has no attribute {name!r}")
    return getattr(
        import_module("footplate.pilots" if name in ("drive", "simulate") else "footplate.api"), name
    )


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

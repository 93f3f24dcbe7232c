"""Footplate: a high-speed train cab simulator with risk telemetry."""

from footplate.siblings import check_not_hidden

check_not_hidden()

from databases.errors import InputError  # noqa: E402
from databases.version import __version__  # noqa: E402

__all__ = ["InputError", "__version__"]

"""What railtoolkit's running-path and rolling-stock files have in common."""

import re
from pathlib import Path

from pydantic import field_validator

from databases.importers.parsing import Foreign
from databases.text import read_text

VERSIONS = ("2022.05", "2024.07")
MAX_SOURCES = 8
_SOURCE = re.compile(r"# ?\(?source: *(https?://\S{1,300})")


class RailtoolkitFile(Foreign):
    schema_version: str = VERSIONS[-1]

    @field_validator("schema_version")
    @classmethod
    def _known(cls, version: str) -> str:
        if version not in VERSIONS:
            raise ValueError(f"Footplate reads {' and '.join(VERSIONS)}, not {version!r}; convert the file")
        return version

    def credit(self, kind: str, identifier: str, path: Path) -> str:
        """The schemas have no key for sources, so authors cite them in comments."""
        links = [
            link[:-1] if link.count(")") > link.count("(") else link
            for link in _SOURCE.findall(read_text(path))
        ]
        cited = f", which cites {', '.join(list(dict.fromkeys(links))[:MAX_SOURCES])}" if links else ""
        return f"railtoolkit {kind} {identifier!r} (schema {self.schema_version}), from {path.name}{cited}"

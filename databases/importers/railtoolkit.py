"""What railtoolkit's running-path and rolling-stock files have in common."""

from pathlib import Path

from pydantic import field_validator

from databases.importers.parsing import Foreign

VERSIONS = ("2022.05", "2024.07")


class RailtoolkitFile(Foreign):
    schema_version: str = VERSIONS[-1]

    @field_validator("schema_version")
    @classmethod
    def _known(cls, version: str) -> str:
        if version not in VERSIONS:
            raise ValueError(f"Footplate reads {' and '.join(VERSIONS)}, not {version!r}; convert the file")
        return version

    def credit(self, kind: str, identifier: str, path: Path) -> str:
        return f"railtoolkit {kind} {identifier!r} (schema {self.schema_version}), from {path.name}"

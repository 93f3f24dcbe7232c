"""A railway from OpenStreetMap."""

from databases.importers.osm.reading import read_osm

__all__ = ["read_osm"]

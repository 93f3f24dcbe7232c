"""The signaller's schematic panel. Strips, lanes, columns and page lay it out; the rest draw it."""

from ctc.schematic.panel import Schematic

__all__ = ["Schematic"]

"""How each driver did, measured from recordings. docs/measures.md gives the definitions."""

from analysis.performance.dictionary import DICTIONARY, Column
from analysis.performance.tables import Measures, measure

__all__ = ["DICTIONARY", "Column", "Measures", "measure"]

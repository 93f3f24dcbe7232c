"""The time-distance graph of plan against actual."""

from ctc.graph.view import TimeDistanceGraph

__all__ = ["TimeDistanceGraph"]

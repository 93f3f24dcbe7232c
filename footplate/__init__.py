"""Footplate: a high-speed train cab simulator with risk telemetry."""

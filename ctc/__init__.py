"""Signalling, crossings and dispatching, and the dispatcher's views."""

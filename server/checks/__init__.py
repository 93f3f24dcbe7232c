"""Checks of a railway that need its physics or its signalling."""

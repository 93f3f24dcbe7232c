"""Simulated drivers. They know what the displays and the window show, and act by commands."""

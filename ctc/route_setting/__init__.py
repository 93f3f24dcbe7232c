"""Automatic route setting."""

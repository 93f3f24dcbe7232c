"""Comparing the conditions of a study within participants, and the page that reports it."""

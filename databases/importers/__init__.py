"""Readers of lines and trains in other projects' formats."""

"""Exact analysis of fault trees by binary decision diagrams."""

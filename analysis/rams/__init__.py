"""Reliability and safety models: their solvers, rates and report."""

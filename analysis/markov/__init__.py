"""Absorbing Markov chains, sparse throughout. Nothing here knows about trains."""

from analysis.markov.chain import Chain
from analysis.markov.first_failure import first_failure
from analysis.markov.horizon import failure_within
from analysis.markov.mean_time import MeanTime, mean_time_to_failure

__all__ = ["Chain", "MeanTime", "failure_within", "first_failure", "mean_time_to_failure"]

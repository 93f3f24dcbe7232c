"""The probability of failing within a number of steps."""

import numpy as np

from analysis.markov.chain import Chain


def failure_within(chain: Chain, steps: int) -> np.ndarray:
    """p ← Pf + Pa·p, from p = 0. It sums paths to failure, so tiny results keep their digits."""
    if np.any(chain.leaving > 1 + 1e-9):
        raise ValueError("the weights must be probabilities per step")
    holding = np.maximum(1 - chain.leaving, 0)
    failed = np.zeros(len(chain))
    for _ in range(steps):
        failed = chain.failing + holding * failed + chain.onward(failed)
    return np.minimum(failed, 1)

"""Effective sample size and R-hat of rank-normalised split chains, for many quantities at once."""

import numpy as np
from scipy.special import ndtri


def effective_size_and_r_hat(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both for each quantity, from draws with shape (iterations, chains, quantities)."""
    length = len(draws) // 2
    halves = np.concatenate([draws[:length], draws[-length:]], axis=1)
    total = length * halves.shape[1]
    columns = halves.reshape(total, -1).T
    # Rejected moves make ties, which share their average rank.
    ranks = []
    for column in columns:
        _, place, ties = np.unique(column, return_inverse=True, return_counts=True)
        ranks.append((np.cumsum(ties) - (ties - 1) / 2)[place])
    scores = ndtri((np.transpose(ranks) - 0.375) / (total + 0.25)).reshape(halves.shape)

    spectrum = np.fft.rfft(scores - scores.mean(axis=0), 2 * length, axis=0)
    covariance = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=1), axis=0)[:length] / length
    within = covariance[0] * length / (length - 1) + 1e-300
    pooled = covariance[0] + scores.mean(axis=0).var(axis=0, ddof=1) + 1e-300
    correlation = 1 - (within - covariance) / pooled
    correlation[0] = 1
    # Sums of neighbouring correlations are positive and falling; the rest is noise.
    pairs = correlation[: length - length % 2].reshape(length // 2, 2, -1).sum(axis=1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0), axis=0).sum(axis=0) - 1
    return total / np.maximum(time, 1 / np.log10(total)), np.sqrt(pooled / within)

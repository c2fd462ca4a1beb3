"""Whether Markov chains have mixed: rank-normalised split R-hat, and the effective sample size."""

import numpy as np

MAX_R_HAT = 1.05
MIN_EFFECTIVE = 400


def diagnose(chains: np.ndarray) -> tuple[float, float]:
    """R-hat and the effective sample size of one value, from an array of steps × chains."""
    half = len(chains) // 2
    split = np.hstack([chains[:half], chains[half : 2 * half]])
    if np.ptp(split, axis=0).max() == 0:
        return np.inf, 1.0
    bulk = _normal_ranks(split)
    # Chains that agree in location may still differ in spread, which shows once they are folded.
    folded = _normal_ranks(np.abs(split - np.median(split)))
    return max(_r_hat(bulk), _r_hat(folded)), _effective(bulk)


def _normal_ranks(values: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri

    _, inverse, counts = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[inverse].reshape(values.shape)


def _variances(chains: np.ndarray) -> tuple[float, float]:
    """Within chains, and over all of them."""
    within = float(chains.var(axis=0, ddof=1).mean())
    return within, within * (1 - 1 / len(chains)) + float(chains.mean(axis=0).var(ddof=1))


def _r_hat(chains: np.ndarray) -> float:
    within, total = _variances(chains)
    return float(np.sqrt(total / within)) if within > 0 else np.inf


def _effective(chains: np.ndarray) -> float:
    """Sums autocorrelations in pairs for as long as they stay positive and falling (Geyer's rule)."""
    steps, (within, total) = len(chains), _variances(chains)
    spectrum = np.fft.rfft(chains - chains.mean(axis=0), 2 * steps, axis=0)
    covariances = np.fft.irfft((np.abs(spectrum) ** 2).mean(axis=1))[:steps] / steps
    correlations = 1 - (within - covariances) / total
    correlations[0] = 1
    pairs = correlations[: steps // 2 * 2].reshape(-1, 2).sum(axis=1)
    pairs = np.maximum(np.minimum.accumulate(pairs), 0)
    return chains.size / max(2 * float(pairs.sum()) - 1, 1.0)

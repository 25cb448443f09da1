"""Writes truncated normal moments that owe nothing to Sluice: test/fixtures/truncated-moments.json.

One dimension is from SciPy's truncnorm, two and three from its adaptive quadrature, and more from rejection sampling.
"""
import json
import sys

import numpy as np
from scipy import integrate, optimize, stats

INF = np.inf
random = np.random.default_rng(1)


def one(covariance, lower, upper):
    deviation = np.sqrt(covariance[0, 0])
    a, b = lower[0] / deviation, upper[0] / deviation
    cut = stats.truncnorm(a, b, scale=deviation)
    peak = np.clip(0, lower[0], upper[0])
    return stats.norm.logpdf(peak, scale=deviation) - cut.logpdf(peak), [cut.mean()], [[cut.var()]]


def by_cubature(covariance, lower, upper):
    size, precision = len(lower), np.linalg.inv(covariance)
    mode = optimize.lsq_linear(np.linalg.cholesky(precision).T, np.zeros(size), (lower, upper), tol=1e-14).x
    energy = mode @ precision @ mode / 2
    # Where the density has fallen by e^40, either as a Gaussian or along the slope at a side.
    reach = np.minimum(9 * np.sqrt(np.diag(covariance)), 40 / np.maximum(np.abs(precision @ mode), 1e-9))

    def integrand(steps):
        points = mode + steps
        density = np.exp(energy - np.einsum("ni,ij,nj->n", points, precision, points) / 2)
        terms = np.column_stack([np.ones(len(steps)), steps])
        return density[:, None, None] * terms[:, :, None] * terms[:, None, :]

    box = np.maximum(lower - mode, -reach), np.minimum(upper - mode, reach)
    result = integrate.cubature(integrand, *box, rtol=1e-9, atol=1e-11 * np.prod(np.minimum(reach, 1)))
    assert result.status == "converged"
    sums = result.estimate / result.estimate[0, 0]
    log = np.log(result.estimate[0, 0]) - energy - np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
    return log, mode + sums[0, 1:], sums[1:, 1:] - np.outer(sums[0, 1:], sums[0, 1:])


def by_rejection(covariance, lower, upper):
    kept, drawn = [], 0
    while sum(map(len, kept)) < 1_000_000:
        points = random.multivariate_normal(np.zeros(len(lower)), covariance, 2_000_000)
        kept.append(points[((points > lower) & (points < upper)).all(axis=1)])
        drawn += len(points)
    kept = np.concatenate(kept)
    return np.log(len(kept) / drawn), kept.mean(axis=0), np.cov(kept.T)


def correlated(size, rho):
    return np.full((size, size), rho) + (1 - rho) * np.eye(size)


def scattered(size):
    factor = random.normal(size=(size, size + 2))
    return factor @ factor.T / size


cases = [(np.array([[4.0]]), [a], [b]) for a, b in
         [(0, INF), (-INF, -3), (-1, 5), (-30, INF), (20, INF), (-INF, -80), (18, 19), (-0.01, 0.02)]]
for rho in [-0.99, -0.7, 0.3, 0.9, 0.99]:
    cases += [(correlated(2, rho), a, b) for a, b in
              [([0, 0], [INF, INF]), ([-3, 1], [INF, INF]), ([-INF, 5], [-2, INF]), ([12, 9], [INF, INF]), ([-1, -0.5], [2, 1])]]
for covariance in [correlated(3, 0.85), correlated(3, -0.4), scattered(3), scattered(3)]:
    cases += [(covariance, a, b) for a, b in
              [([0, 0, 0], [INF] * 3), ([-2, -INF, 1], [INF, 0.5, INF]), ([8, 10, -INF], [INF, INF, -6]), ([-1, 0, -2], [1, 3, 0])]]
for size in [4, 6, 10]:
    cases += [(covariance, random.normal(-0.6, 0.5, size), [INF] * size) for covariance in [correlated(size, 0.5), scattered(size)]]

rows = []
for covariance, lower, upper in cases:
    lower, upper = np.array(lower, float), np.array(upper, float)
    method = one if len(lower) == 1 else by_cubature if len(lower) <= 3 else by_rejection
    log, mean, spread = method(covariance, lower, upper)
    listed = lambda values: [float(value) if np.isfinite(value) else None for value in values]
    rounded = lambda values: np.vectorize(lambda value: float(f"{value:.11g}"))(values).tolist()
    rows.append(json.dumps({"covariance": covariance.tolist(), "lower": listed(lower), "upper": listed(upper),
                            "truth": {"log": float(log), "mean": rounded(mean), "covariance": rounded(spread)}}))
sys.stdout.write("[\n" + ",\n".join(rows) + "\n]\n")

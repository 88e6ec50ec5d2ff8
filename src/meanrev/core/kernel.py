"""The compiled simulate-and-refit kernel. `engine` prepares its arguments and reads its output.

It works in the Dickey-Fuller form, change[t] = psi . past changes + (alpha - 1) level[t-1] +
drift[t] + shock[t], with `theta` = (psi_1, ..., psi_{p-1}, alpha - 1). Those regressors are far
less collinear than p lags in levels. Each replicate regresses its *disturbance* on them, which
gives the estimation error directly and a residual sum of squares free of cancellation.
"""

from typing import Any

import numpy as np

from meanrev.core.lanes import WIDTH, compiled, inlined, lane_array, load, splat, store

Array = np.ndarray

# The first rows of the output. Further ones are filled as far as it has room, in this order:
# errors of psi (p - 1), slopes of the level on the changes (p - 1), basis coefficients (k),
# cross-products of the regressors (p x p) and their loadings on the basis (k x p).
ALPHA_ERROR, LEVEL_SQUARES, RESIDUAL_SQUARES, N_HEADLINE = range(4)


@inlined
def _dot(left: Array, left_row: int, right: Array, right_row: int, count: int) -> Any:
    total = splat(0.0)
    for i in range(count):
        total += load(left, left_row + i) * load(right, right_row + i)
    return total


@inlined
def _weighted(weights: Array, values: Array, row: int) -> Any:
    total = splat(0.0)
    for i in range(weights.size):
        total += splat(weights[i]) * load(values, row + i)
    return total


@compiled
def advance(
    theta: Array, drift: Array, start: Array, spread: Array, shocks: Array, level: Array,
    change: Array,
) -> None:  # fmt: skip
    """Run the recursion. The first `spread.shape[1]` shocks scatter the starting values."""
    p, lead = theta.size, spread.shape[1]
    current = splat(0.0)
    for t in range(p):
        value = splat(start[t]) + _weighted(spread[t], shocks, 0)
        store(level, t, value)
        store(change, t, value - current)
        current = value
    pull = splat(theta[p - 1])
    for i in range(drift.size):
        t = p + i
        step = load(shocks, lead + i) + splat(drift[i])
        # Oldest lag first, so that only the last terms wait for the previous period.
        for j in range(p - 1, 0, -1):
            step += splat(theta[j - 1]) * load(change, t - j)
        step += pull * current
        current += step
        store(change, t, step)
        store(level, t, current)


@compiled
def _detrend(theta: Array, basis: Array, level: Array, change: Array, disturbance: Array) -> None:
    p, n = theta.size, level.shape[0]
    for column in basis:
        weight = _weighted(column, level, 0)
        for t in range(n):
            store(level, t, load(level, t) - weight * splat(column[t]))
    for t in range(1, n):
        store(change, t, load(level, t) - load(level, t - 1))
    for t in range(p, n):
        left = load(change, t) - splat(theta[p - 1]) * load(level, t - 1)
        for j in range(1, p):
            left -= splat(theta[j - 1]) * load(change, t - j)
        store(disturbance, t - p, left)


@compiled
def _cross_products(p: int, level: Array, change: Array, disturbance: Array, gram: Array) -> None:
    """Lower triangle for (change lags 1..p-1, level, disturbance), in O(n p) operations."""
    n, size = level.shape[0], p + 1
    m, level_row, last_row = n - p, (p - 1) * size, p * size
    level_level, level_shock, shock_shock = splat(0.0), splat(0.0), splat(0.0)
    for i in range(m):
        y, u = load(level, p - 1 + i), load(disturbance, i)
        level_level += y * y
        level_shock += y * u
        shock_shock += u * u
    store(gram, level_row + p - 1, level_level)
    store(gram, last_row + p - 1, level_shock)
    store(gram, last_row + p, shock_shock)
    if p == 1:
        return
    for a in range(p - 1):
        with_first, with_shock = splat(0.0), splat(0.0)
        for i in range(m):
            lagged = load(change, p - 1 - a + i)
            with_first += lagged * load(change, p - 1 + i)
            with_shock += lagged * load(disturbance, i)
        store(gram, a * size, with_first)
        store(gram, last_row + a, with_shock)
    store(gram, level_row, _dot(level, p - 1, change, p - 1, m))
    # Lagging both factors once more adds one early term to a sum and drops one late term.
    for a in range(1, p - 1):
        early, late = load(change, p - 1 - a), load(change, n - 1 - a)
        for b in range(1, a + 1):
            edge = early * load(change, p - 1 - b) - late * load(change, n - 1 - b)
            store(gram, a * size + b, load(gram, (a - 1) * size + b - 1) + edge)
        edge = early * load(level, p - 2) - late * load(level, n - 2)
        store(gram, level_row + a, load(gram, level_row + a - 1) + edge + load(gram, a * size))


@compiled
def _project_out(
    p: int, basis: Array, level: Array, change: Array, disturbance: Array, gram: Array,
    loadings: Array,
) -> None:  # fmt: skip
    size = p + 1
    for c in range(basis.shape[0]):
        row = c * size
        for a in range(p - 1):
            store(loadings, row + a, _weighted(basis[c], change, p - 1 - a))
        store(loadings, row + p - 1, _weighted(basis[c], level, p - 1))
        store(loadings, row + p, _weighted(basis[c], disturbance, 0))
        for a in range(size):
            for b in range(a + 1):
                explained = load(loadings, row + a) * load(loadings, row + b)
                store(gram, a * size + b, load(gram, a * size + b) - explained)


@compiled
def _factorise(size: int, gram: Array) -> None:
    """L D L' in place: D on the diagonal, L below it, and L D transposed above it."""
    for a in range(size):
        for b in range(a + 1):
            value = load(gram, a * size + b)
            for c in range(b):
                value -= load(gram, c * size + a) * load(gram, b * size + c)
            store(gram, b * size + a, value)
            if b < a:
                store(gram, a * size + b, value / load(gram, b * size + b))


@compiled
def _regress(target: int, size: int, factor: Array, slopes: Array) -> None:
    """Slopes of variable `target` on all the variables before it."""
    for a in range(target - 1, -1, -1):
        value = load(factor, target * size + a)
        for b in range(a + 1, target):
            value -= load(factor, b * size + a) * load(slopes, b)
        store(slopes, a, value)


@compiled
def simulate_and_refit(
    theta: Array, drift: Array, leftover: Array, start: Array, spread: Array, basis: Array,
    trend_basis: Array, shocks: Array, first_block: int, out: Array,
) -> None:  # fmt: skip
    """Fill `out[process, field, replicate]`, running each block of shocks through every process.

    `leftover` is the part of the drift that the orthonormal rows of `basis` cannot explain.
    """
    n_processes, p = theta.shape
    k, m = basis.shape
    size, lead = p + 1, spread.shape[2]
    n_fields, stride = out.shape[1], out.shape[2] // WIDTH
    level, change, disturbance = lane_array(m + p), lane_array(m + p), lane_array(m)
    gram, loadings = lane_array(size * size), lane_array(k * size)
    errors, slopes = lane_array(p), lane_array(p)
    slopes_field = N_HEADLINE + p - 1
    basis_field = slopes_field + p - 1
    gram_field = basis_field + k
    loadings_field = gram_field + p * p
    for block in range(shocks.shape[0]):
        noise = shocks[block]
        for g in range(n_processes):
            at = g * n_fields * stride + first_block + block
            advance(theta[g], drift[g], start[g], spread[g], noise, level, change)
            if trend_basis.shape[0]:
                _detrend(theta[g], trend_basis, level, change, disturbance)
            else:
                for i in range(m):
                    store(disturbance, i, load(noise, lead + i) + splat(leftover[g, i]))
            _cross_products(p, level, change, disturbance, gram)
            _project_out(p, basis, level, change, disturbance, gram, loadings)
            if n_fields > gram_field:
                for a in range(p):
                    for b in range(p):
                        entry = load(gram, max(a, b) * size + min(a, b))
                        store(out, at + (gram_field + a * p + b) * stride, entry)
                    for c in range(k):
                        entry = load(loadings, c * size + a)
                        store(out, at + (loadings_field + c * p + a) * stride, entry)
            _factorise(size, gram)
            store(out, at + ALPHA_ERROR * stride, load(gram, p * size + p - 1))
            store(out, at + LEVEL_SQUARES * stride, load(gram, (p - 1) * size + p - 1))
            store(out, at + RESIDUAL_SQUARES * stride, load(gram, p * size + p))
            if n_fields == N_HEADLINE:
                continue
            _regress(p, size, gram, errors)
            _regress(p - 1, size, gram, slopes)
            for a in range(p - 1):
                store(out, at + (N_HEADLINE + a) * stride, load(errors, a))
                store(out, at + (slopes_field + a) * stride, load(slopes, a))
            for c in range(k):
                value = load(loadings, c * size + p) - _dot(loadings, c * size, errors, 0, p)
                store(out, at + (basis_field + c) * stride, value)


@compiled
def recentre(theta: Array, drift: Array, start: Array, degree: int) -> Array:
    """Subtract from each process, in place, the line or level that its noise-free path follows.

    A regression that holds that polynomial is unchanged, and no longer squares large numbers.
    Returns each process's (intercept, slope), with time counted from its first starting value.
    """
    n_processes, p = theta.shape
    n = p + drift.shape[1]
    lines, path = np.zeros((n_processes, 2)), np.empty(n)
    if degree < 0:
        return lines
    time = np.arange(n) - (n - 1) / 2
    for g in range(n_processes):
        path[:p] = start[g]
        for t in range(p, n):
            step = drift[g, t - p] + theta[g, p - 1] * path[t - 1]
            for j in range(1, p):
                step += theta[g, j - 1] * (path[t - j] - path[t - j - 1])
            path[t] = path[t - 1] + step
        slope = (time * path).sum() / (time * time).sum() if degree == 1 else 0.0
        intercept = path.mean() + slope * time[0]
        carried = slope * (theta[g, : p - 1].sum() - 1)
        for t in range(p):
            start[g, t] -= intercept + slope * t
        for t in range(p, n):
            drift[g, t - p] += carried + theta[g, p - 1] * (intercept + slope * (t - 1))
        lines[g, 0], lines[g, 1] = intercept, slope
    return lines

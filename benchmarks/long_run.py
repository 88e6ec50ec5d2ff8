"""Time 1,000 analytically corrected replicates at n = 120 with 20 regressors."""

import time

import numpy as np
from scipy.signal import lfilter

from meanrev import long_run_response

N, REGRESSORS, REPLICATES, REPEATS = 120, 20, 1000, 5


def seconds(order: int) -> float:
    """The least CPU time of a whole call, which also finds all 20 responses' intervals."""
    rng = np.random.default_rng(1)
    x = rng.standard_normal((N, REGRESSORS))
    y = lfilter([1], [1, -0.7], 0.2 * x.sum(axis=1) + rng.standard_normal(N))
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        long_run_response(y, x, order, n_resamples=REPLICATES, rng=rng)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    print(f"{REPLICATES:,} analytically corrected replicates, n = {N}, {REGRESSORS} regressors")
    for order in (1, 2, 4):
        print(f"  p = {order}: {1000 * seconds(order):.0f} ms")


if __name__ == "__main__":
    main()

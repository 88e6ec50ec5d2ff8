"""Random bits at the speed of the kernel.

NumPy's generators make a function call for each word, which costs more than simulating and
refitting the period that the word serves. This is NumPy's SFC64 algorithm, run as many streams
side by side so that it vectorises. The tests check each stream against NumPy's own.
"""

import numpy as np

from meanrev.core.lanes import compiled

STREAMS = 64


@compiled
def _advance(state: np.ndarray, out: np.ndarray) -> None:
    one, three, eleven, left, right = (
        np.uint64(1), np.uint64(3), np.uint64(11), np.uint64(24), np.uint64(40),
    )  # fmt: skip
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for row in range(out.shape[0]):
        words = out[row]
        for i in range(a.size):
            word = a[i] + b[i] + counter[i]
            a[i] = b[i] ^ (b[i] >> eleven)
            b[i] = c[i] + (c[i] << three)
            c[i] = ((c[i] << left) | (c[i] >> right)) + word
            counter[i] += one
            words[i] = word


class Bits:
    def __init__(self, seed: int) -> None:
        self.state = np.random.PCG64(seed).random_raw((4, STREAMS))

    def words(self, count: int, dtype: type) -> np.ndarray:
        """`count` uniform unsigned integers."""
        out = np.empty((-(-count * np.dtype(dtype).itemsize // (8 * STREAMS)), STREAMS), np.uint64)
        _advance(self.state, out)
        return out.reshape(-1).view(dtype)[:count]

    def normals(self, out: np.ndarray) -> None:
        """Fill a flat array of even length by the Box-Muller transform.

        Single precision lets NumPy vectorise it. Draws carry seven digits and reach 6.7.
        """
        uniforms = self.words(out.size, np.uint32).astype(np.float32)
        radius, angle = uniforms.reshape(2, -1)
        radius += 0.5
        radius *= 2.0**-32
        np.log(radius, out=radius)
        radius *= -2
        np.sqrt(radius, out=radius)
        angle *= 2 * np.pi * 2.0**-32
        halves = out.reshape(2, -1)
        halves[0], halves[1] = np.cos(angle) * radius, np.sin(angle) * radius

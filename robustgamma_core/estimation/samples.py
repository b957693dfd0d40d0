"""Many samples side by side, and the one heavy operation on them: sums weighted by a power of the density."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from robustgamma_core.estimation.arrays import Floats, Integers

# Weights are made and summed in pieces of this many numbers, which stay in the processor's cache.
_PIECE = 2**16
_BLOCK = 2**14
# A batch holds about this many values, so that memory does not grow with the number of samples.
_BATCH = 2**12
# Once it has freed a block this large, glibc reuses smaller ones in place of asking the system for each afresh.
np.empty(2**24, dtype=np.uint8)


@dataclass(frozen=True, eq=False)
class Samples:
    """Positive samples, each sorted and divided by its median, so that neither order nor unit matters.

    `terms[s]` has the rows 1, L, p, L², Lp, p² for L = log z and p = z − 1, and is zero past `sizes[s]`.
    """

    scaled: Floats
    terms: Floats
    sizes: Integers
    scales: Floats

    @classmethod
    def of(cls, samples: Sequence[Floats] | Floats) -> "Samples":
        return cls.of_rows(side_by_side(samples))

    @classmethod
    def of_rows(cls, rows: Floats) -> "Samples":
        """NaN marks an absent value."""
        sizes = np.count_nonzero(~np.isnan(rows), axis=1)
        present = np.arange(sizes.max()) < sizes[:, None]
        values = np.sort(rows, axis=1)[:, : present.shape[1]]
        scales = values[np.arange(len(sizes)), sizes // 2]
        scaled = np.where(present, values / scales[:, None], 1.0)
        log = np.log(scaled)
        excess = scaled - 1
        terms = np.stack([present, log, excess, log * log, log * excess, excess * excess], axis=1)
        return cls(scaled, terms, sizes, scales)

    def __len__(self) -> int:
        return len(self.sizes)

    def weighted_sums(self, sample: Integers, exponent: Floats, left_out: Integers | None = None) -> Floats:
        """Σ w·terms, as (6, rows), where log w = exponent[row] · (1, L, p). `sample` must be ascending.

        Rows of one sample are packed into blocks, so the work is one exp between two matrix products.
        """
        width = self.terms.shape[2]
        if len(self) == 1 and left_out is None and len(sample) * width <= _BLOCK:
            # One block needs no packing, which would take longer than its sums.
            weights = np.exp(exponent @ self.terms[0, :3])
            return np.ascontiguousarray((weights @ self.terms[0].T).T)
        counts = np.bincount(sample)
        height = int(min(-(-len(sample) // np.count_nonzero(counts)), max(1, _BLOCK // width)))
        blocks = -(-counts // height)
        padding = blocks * height - counts
        slot = np.arange(len(sample)) + (np.cumsum(padding) - padding)[sample]
        owner = np.repeat(np.arange(len(counts)), blocks)

        packed = np.zeros((len(owner), height, 3))
        packed.reshape(-1, 3)[slot] = exponent
        dropped = np.zeros(len(owner) * height, dtype=np.intp)
        if left_out is not None:
            dropped[slot] = left_out
        sums = np.empty((len(owner), height, 6))
        stride = max(1, _PIECE // (height * width))
        for start in range(0, len(owner), stride):
            piece = slice(start, start + stride)
            first, last = owner[piece][[0, -1]]
            terms = self.terms[first] if first == last else self.terms[owner[piece]]
            weights = packed[piece] @ terms[..., :3, :]
            np.exp(weights, out=weights)
            if left_out is not None:
                # Zeroed, not subtracted afterwards: a gross outlier would leave no digits for the rest.
                columns = dropped[start * height : (start + stride) * height]
                weights.reshape(-1, width)[np.arange(len(columns)), columns] = 0
            np.matmul(weights, terms.swapaxes(-1, -2), out=sums[piece])
        return np.ascontiguousarray(sums.reshape(-1, 6).take(slot, axis=0).T)


def side_by_side(samples: Sequence[Floats] | Floats) -> Floats:
    """One row each, filled out with NaN."""
    sizes = np.array([len(sample) for sample in samples], dtype=np.intp)
    present = np.arange(sizes.max()) < sizes[:, None]
    rows = np.full(present.shape, np.nan)
    rows[present] = np.concatenate(list(samples))
    return rows


def batches(sizes: Sequence[int], most: int = _BATCH) -> Iterator[Integers]:
    """The positions of the samples, in groups of similar length and bounded total size."""
    order = np.argsort(sizes, kind="stable")
    start = 0
    for end in range(1, len(order) + 1):
        if end == len(order) or (end + 1 - start) * sizes[order[end]] > most:
            yield order[start:end]
            start = end

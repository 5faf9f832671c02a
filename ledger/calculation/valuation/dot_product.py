"""Exact dot products of closes with integers of any size, at the speed of int64."""

from collections.abc import Sequence

import numpy as np

from ledger.facts.close import Column

_FEWEST_BITS = 8


class DotProduct:
    """Each factor is cut into limbs so short that no sum of products can overflow."""

    def __init__(self, factors: Sequence[int], groups: Sequence[slice], largest_close: int) -> None:
        longest = max(factors, default=0).bit_length() + 1
        self._bits = 62 - largest_close.bit_length() - len(factors).bit_length()
        # Closes of very many digits leave no room for limbs; Python's integers take over.
        dtype: type = np.int64
        if self._bits < _FEWEST_BITS:
            self._bits, dtype = longest, object
        self._shifts, self._mask = range(0, longest, self._bits), (1 << self._bits) - 1
        self._groups = groups
        whole = np.array(factors, dtype=np.int64 if longest < 63 and dtype is np.int64 else object)
        limbs = [(whole >> shift) & self._mask for shift in self._shifts]
        self._limbs: Column = np.array(limbs, dtype)

    def replace(self, row: int, factor: int) -> bool:
        """Change one factor. Return False if it has outgrown the limbs."""
        self._limbs[:, row] = [(factor >> shift) & self._mask for shift in self._shifts]
        return not factor >> (self._bits * len(self._shifts))

    def products(self, closes: Column) -> list[int]:
        """The dot product of each group of rows."""
        products = []
        for rows in self._groups:
            product = 0
            for limb in reversed(self._limbs[:, rows].dot(closes[rows]).tolist()):
                product = (product << self._bits) + limb
            products.append(product)
        return products

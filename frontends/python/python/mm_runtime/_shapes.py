"""The rules of `numpy.matmul` for vectors and for batches."""

import numpy as np

from ._arguments import Array


class Shapes:
    """How two operands, and perhaps an output, become stacks of matrices with one batch."""

    def __init__(self, a: Array, b: Array, out: Array | None) -> None:
        both = f"shapes {a.shape} and {b.shape}"
        if a.ndim == 0 or b.ndim == 0:
            raise ValueError(f"cannot multiply {both}: a scalar has no axis to sum over")
        self._rows = a.shape[-2:-1]
        self._cols = b.shape[-1:] if b.ndim > 1 else ()
        terms = b.shape[-2:][0]
        if a.shape[-1] != terms:
            cause = f"the inner sizes {a.shape[-1]} and {terms} differ"
            raise ValueError(f"cannot multiply {both}: {cause}")
        batch = _broadcast(a.shape[:-2], b.shape[:-2])
        if batch is None:
            raise ValueError(f"cannot multiply {both}: their batches do not broadcast")
        core = self._rows + self._cols
        self._batch = batch
        self.result = batch + core
        if out is not None:
            # The operands broadcast to a larger output too.
            self._batch = out.shape[: max(out.ndim - len(core), 0)]
            if out.shape != self._batch + core or _broadcast(batch, self._batch) != self._batch:
                cause = f"{both} make {self.result}"
                raise ValueError(f"out has the non-broadcastable shape {out.shape}: {cause}")
            self.result = out.shape

    def operands(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Returns views."""
        a = a if self._rows else a[None]
        b = b if self._cols else b[:, None]
        return self._batched(a), self._batched(b)

    def output(self, c: Array) -> Array:
        """Returns a view of an array that has the shape of the result."""
        c = c if self._cols else c[..., None]
        return c if self._rows else c[..., None, :]

    def _batched(self, stack: Array) -> Array:
        shape = self._batch + stack.shape[-2:]
        return stack if stack.shape == shape else np.broadcast_to(stack, shape)


def _broadcast(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...] | None:
    try:
        return first if first == second else np.broadcast_shapes(first, second)
    except ValueError:
        return None

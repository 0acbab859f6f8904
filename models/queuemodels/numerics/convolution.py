"""Products and quotients of polynomials with matrix coefficients, the power on the first axis."""

from functools import cache

import numpy as np

from queuemodels.arrays import Array
from queuemodels.errors import LimitError

MAX_PRODUCT_WORK = 2e11
MAX_ENTRIES = 2**26
_BLOCK = 48
_LEAF = 192
_LEAST_FFT = 400


def require_entries(entries: float, what: str) -> None:
    if entries > MAX_ENTRIES:
        raise LimitError(f"{what} would take {entries:,.0f} numbers; the limit is {MAX_ENTRIES:,}")


def convolve(left: Array, right: Array) -> Array:
    """The product, by direct sums, so that small coefficients keep their relative accuracy."""
    (length, rows, inner), (other, _, columns) = left.shape, right.shape
    if not length or not other:
        return np.zeros((0, rows, columns))
    if length == 1 or other == 1:
        return np.asarray(left @ right)
    work = length * other * rows * inner * columns
    if rows == inner == columns == 1 and work < 1e6:
        return np.convolve(left.ravel(), right.ravel())[:, None, None]
    if work > MAX_PRODUCT_WORK:
        raise LimitError(
            f"one step would take {work:.1e} multiplications; the limit is {MAX_PRODUCT_WORK:.0e}. "
            "Fewer phases, smaller batches or shorter times take fewer"
        )
    require_entries((length + other) * rows * columns, "the arrivals during one stage")
    if columns >= _BLOCK >= 2 * inner and length * rows * _BLOCK <= MAX_ENTRIES // 4:
        return _convolve_wide(left, right)
    return _convolve_in_blocks(left, right)[: length + other - 1]


def _convolve_in_blocks(left: Array, right: Array) -> Array:
    """Runs of coefficients are packed into matrices that are large enough for BLAS."""
    (length, rows, inner), columns = left.shape, right.shape[2]
    run = max(1, min(length, _BLOCK // max(inner, columns)))
    runs, bands = -(-length // run), -(-(len(right) + run - 1) // run)
    grouped = padded(left, runs * run).reshape(runs, run, rows, inner).swapaxes(1, 2)
    packed = grouped.reshape(runs * rows, run * inner)
    shifts = toeplitz(right, run, bands * run)
    total = np.zeros((runs + bands - 1, rows, run * columns), np.result_type(left, right))
    if runs < bands and runs * rows * shifts.shape[1] <= 2**20:
        products = (packed @ shifts).reshape(runs, rows, bands, -1).swapaxes(1, 2)
        for index, product in enumerate(products):
            total[index : index + bands] += product
    else:
        for index, band in enumerate(shifts.reshape(run * inner, bands, -1).swapaxes(0, 1)):
            total[index : index + runs] += (packed @ band).reshape(runs, rows, -1)
    return total.reshape(-1, rows, run, columns).swapaxes(1, 2).reshape(-1, rows, columns)


def _convolve_wide(left: Array, right: Array) -> Array:
    """For a right factor with many columns: the left one becomes a band matrix."""
    (length, rows, inner), (other, _, columns) = left.shape, right.shape
    run = min(_BLOCK // inner, other)
    band = toeplitz(left.swapaxes(1, 2), run, run + length - 1).T
    total = np.zeros(((length + other - 1) * rows, columns), np.result_type(left, right))
    for start in range(0, other, run):
        some = right[start : start + run].reshape(-1, columns)
        reached = (len(some) // inner + length - 1) * rows
        total[start * rows : start * rows + reached] += band[:reached, : len(some)] @ some
    return total.reshape(-1, rows, columns)


def spread_out(stack: Array, weights: Array) -> Array:
    """The product of a polynomial with matrix coefficients and one with scalar coefficients."""
    flat = stack.reshape(len(stack), 1, -1)
    if flat.shape[2] < _BLOCK:
        total = convolve(flat.swapaxes(1, 2), weights[:, None, None])
    else:
        total = convolve(weights[:, None, None], flat)
    return total.reshape(-1, *stack.shape[1:])


def toeplitz(coefficients: Array, height: int, width: int) -> Array:
    """The matrix whose block (i, j) is coefficients[j − i]."""
    _, rows, columns = coefficients.shape
    line = np.zeros((rows, height - 1 + width, columns), coefficients.dtype)
    line[:, height - 1 : height - 1 + len(coefficients)] = coefficients[:width].swapaxes(0, 1)
    row_step, block_step, entry_step = line.strides
    shifted = np.ndarray(
        (height, rows, width * columns),
        line.dtype,
        line,
        (height - 1) * block_step,
        (-block_step, row_step, entry_step),
    )
    return np.ascontiguousarray(shifted).reshape(height * rows, width * columns)


def padded(coefficients: Array, length: int) -> Array:
    """The first `length` coefficients, with zeros past the last."""
    if len(coefficients) >= length:
        return coefficients[:length]
    longer = np.zeros((length, *coefficients.shape[1:]), coefficients.dtype)
    longer[: len(coefficients)] = coefficients
    return longer


def convolve_fast(left: Array, right: Array) -> Array:
    """The product of long polynomials by FFT, with an error of rounding size in each entry."""
    if min(len(left), len(right)) < _LEAST_FFT:
        return convolve(left, right)
    length = len(left) + len(right) - 1
    size = fft_size(length)
    if np.iscomplexobj(left) or np.iscomplexobj(right):
        spectrum = np.fft.fft(left, size, axis=0) @ np.fft.fft(right, size, axis=0)
        return np.fft.ifft(spectrum, axis=0)[:length]
    spectrum = np.fft.rfft(left, size, axis=0) @ np.fft.rfft(right, size, axis=0)
    return np.fft.irfft(spectrum, size, axis=0)[:length]


def fft_size(length: int) -> int:
    """The next size with small prime factors."""
    return min(odd << (-(-length // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))


def renewal_sequence(source: Array, feedback: Array, length: int, *, fast: bool = False) -> Array:
    """The first coefficients of x(z) = source(z) + x(z) feedback(z), where feedback[0] is 0.

    Each half of a range is solved in turn, with the first half's effect on the second added as
    one product. `fast` allows the FFT for that product.
    """
    _, rows, size = source.shape
    leaf = max(1, min(_LEAF // size, length))
    response = toeplitz(_impulse_response(feedback, leaf), leaf, leaf)
    solution = np.zeros((-(-length // leaf) * leaf, rows, size), np.result_type(source, feedback))
    solution[: min(len(source), length)] = source[:length]
    spectra = cache(lambda width: np.fft.rfft(feedback[:width], fft_size(width), axis=0))
    by_fft = fast and solution.dtype.kind == "f"
    for index in range(1, len(solution) // leaf + 1):
        end = index * leaf
        block = solution[end - leaf : end].swapaxes(0, 1)
        block[:] = (block.reshape(rows, -1) @ response).reshape(block.shape)
        # The range that ends here is as long as the lowest set bit of the index.
        span = min((index & -index) * leaf, len(feedback) - 1)
        reach = min(span, len(solution) - end)
        if reach <= 0:
            continue
        if by_fft and span * size**2 >= _LEAST_FFT:
            # What wraps round falls on the first half, which is not used.
            points = fft_size(2 * span)
            spectrum = np.fft.rfft(solution[end - span : end], points, axis=0) @ spectra(2 * span)
            effect = np.fft.irfft(spectrum, points, axis=0)
        else:
            effect = convolve(solution[end - span : end], feedback[: span + reach])
        solution[end : end + reach] += effect[span : span + reach]
    return solution[:length]


def _impulse_response(feedback: Array, length: int) -> Array:
    """The first coefficients of (I − feedback(z))⁻¹, by doubling."""
    response = np.eye(feedback.shape[1], dtype=feedback.dtype)[None]
    while (known := len(response)) < length:
        crossing = convolve(response, feedback[: 2 * known])[known : 2 * known]
        response = np.concatenate([response, padded(convolve(crossing, response), known)])
    return response[:length]

"""Iterative solvers over a graph's weighted adjacency matrix A. They need only products with it."""

import math
from typing import NamedTuple

import numpy as np

from kernels import progress
from kernels.analytics._linear import combine, descend, redirect
from kernels.analytics.adjacency import Adjacency, gains_from_tiles
from kernels.dtypes import Float64s
from kernels.graph import Graph
from kernels.primitives.renumbering import Renumbered, renumbered_locally

_LANCZOS_BASIS_BYTES = 1 << 29
_LANCZOS_STEPS = (12, 150)  # the fewest and most between restarts


class Scores(NamedTuple):
    values: Float64s
    iterations: int
    converged: bool


def solve(
    incoming: Graph, diagonal: Float64s, factor: float, tolerance: float, limit: int, threads: int
) -> Scores:
    """Solve (diagonal − factor A) x = 1, until the residual's mean magnitude is below `tolerance`.

    Conjugate gradients for an undirected graph, and otherwise Jacobi's iteration.
    """
    local = _renumbered(incoming, threads)
    if local is None:
        return _solve(Adjacency(incoming, threads), diagonal, factor, tolerance, limit)
    diagonal = diagonal.take(local.new_to_old)
    found = _solve(Adjacency(local.graph, threads), diagonal, factor, tolerance, limit)
    return found._replace(values=local.restored(found.values))


def _solve(
    matrix: Adjacency, diagonal: Float64s, factor: float, tolerance: float, limit: int
) -> Scores:
    incoming = matrix.graph
    threads = matrix.threads
    count = incoming.n_vertices
    solution = np.zeros(count)
    residual = np.ones(count)
    product = np.empty(count)
    direction = 1 / diagonal
    energy = float(direction.sum())
    for iteration in range(1, limit + 1):
        curvature = matrix.multiply(direction, -factor, diagonal, product)
        if not (incoming.directed or curvature > 0):
            break
        step = 1.0 if incoming.directed else energy / curvature
        previous = energy
        size, energy = descend(residual, step, product, diagonal, threads)
        keep = 0 if incoming.directed else energy / previous
        redirect(solution, step, direction, keep, residual, diagonal, threads)
        if size <= tolerance * count:
            return Scores(solution, iteration, True)
        if not size < 1e100:
            break
        progress.advance(min(0.0, math.log(size / count)) / math.log(min(tolerance, 0.5) or 1e-300))
    return Scores(solution, iteration, False)


def leading_eigenvector(
    incoming: Graph, tolerance: float, limit: int, threads: int
) -> tuple[Scores, float]:
    """A unit vector with ‖A x − λ x‖ below `tolerance` λ, and that λ."""
    vector = np.full(incoming.n_vertices, 1 / math.sqrt(incoming.n_vertices))
    local = _renumbered(incoming, threads)
    matrix = Adjacency(local.graph if local else incoming, threads)
    method = _power_step if incoming.directed else _lanczos
    done = 0
    value = 0.0
    converged = False
    while not converged and done < limit:
        vector, value, steps, converged = method(matrix, vector, tolerance, limit - done)
        done += steps
        progress.advance(done / limit)
    if local:
        vector = local.restored(vector)
    return Scores(np.abs(vector), done, converged), value


def _renumbered(graph: Graph, threads: int) -> Renumbered | None:
    """Tiles are quicker to make, where they suit."""
    return None if gains_from_tiles(graph) else renumbered_locally(graph, threads)


def _power_step(
    matrix: Adjacency, vector: Float64s, tolerance: float, limit: int
) -> tuple[Float64s, float, int, bool]:
    """Adding a share of the vector itself keeps a periodic graph from oscillating."""
    threads = matrix.threads
    residual = np.empty(len(vector))
    value = matrix.multiply(vector, 1, None, residual)
    if math.sqrt(combine(residual, 1, vector, -value, threads)) <= tolerance * value:
        return vector, value, 1, True
    norm = math.sqrt(combine(residual, 1, vector, 1.25 * value, threads))
    return residual / norm, value, 1, False


def _lanczos(
    matrix: Adjacency, start: Float64s, tolerance: float, limit: int
) -> tuple[Float64s, float, int, bool]:
    """Grow an orthogonal basis of `start`, A `start`, A² `start` and so on, in which A is
    tridiagonal, until that small matrix's leading eigenvector is close enough to A's.
    """
    from scipy.linalg import eigh_tridiagonal  # slow to import

    threads = matrix.threads
    affordable = min(
        max(_LANCZOS_BASIS_BYTES // start.nbytes, _LANCZOS_STEPS[0]), _LANCZOS_STEPS[1]
    )
    basis = [start]
    diagonal = []
    couplings = list[float]()
    while True:
        following = np.empty(len(start))
        diagonal.append(matrix.multiply(basis[-1], 1, None, following))
        if couplings:
            combine(following, 1, basis[-2], -couplings[-1], threads)
        norm = math.sqrt(combine(following, 1, basis[-1], -diagonal[-1], threads))
        top = (len(couplings), len(couplings))
        values, vectors = eigh_tridiagonal(
            np.array(diagonal), np.array(couplings), select="i", select_range=top
        )
        converged = bool(norm * abs(vectors[-1, 0]) <= tolerance * abs(values[0]))
        if converged or len(basis) >= min(affordable, limit):
            break
        following /= norm
        basis.append(following)
        couplings.append(norm)
    result = np.zeros(len(start))
    squares = 1.0
    for member, weight in zip(basis, vectors[:, 0], strict=True):
        squares = combine(result, 1, member, weight, threads)
    return result / math.sqrt(squares), float(values[0]), len(basis), converged

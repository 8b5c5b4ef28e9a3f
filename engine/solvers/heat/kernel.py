"""The compiled time march: second-order backward differences on enthalpy, with Newton's method.

Marching enthalpy, not temperature, conserves energy across a peak of specific heat at any step.
The scheme is implicit, so that a thin metal wall does not dictate the step. The compiled functions
share one file because numba renews its cache only when a function's own file changes.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .mesh import Network, Unsigned
from .model import Array
from .tables import COLDEST, Tables

DONE, STALLED, TOO_LONG = 0, 1, 2
SHORTEST_STEP = 1e-7
MOST_NEWTON_STEPS = 12
MOST_GRADIENT_STEPS = 400

compiled = njit(cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz", "arcp"})


@compiled
def look_up(table: Array, row: int, theta: float) -> tuple[float, float]:
    """A tabulated value and its slope."""
    x = theta - COLDEST
    k = np.uint32(min(x, table.shape[1] - 2.0) if x > 0 else 0.0)
    below = table[row, k]
    slope = table[row, k + np.uint32(1)] - below
    return below + slope * (x - k), slope


@compiled
def store_energy(net: Network, tables: Tables, theta: Array, energy: Array) -> None:
    for node in range(energy.size):
        energy[node] = 0.0
    for s in range(net.store_node.size):
        node = net.store_node[s]
        energy[node] += net.store_volume[s] * look_up(tables.enthalpy, net.store_material[s], theta[node])[0]


@compiled
def linearise(
    net: Network, tables: Tables, theta: Array, past: Array, rate: float, gain: Array,
    residual: Array, diagonal: Array, conductance: Array, by_store: Array,
) -> None:  # fmt: skip
    """Each node's unbalanced heat flow, and a symmetric matrix close to its derivative."""
    for node in range(theta.size):
        residual[node] = past[node]
        diagonal[node] = 0.0
    for s in range(net.store_node.size):
        node, material = net.store_node[s], net.store_material[s]
        enthalpy, capacity = look_up(tables.enthalpy, material, theta[node])
        residual[node] -= rate * net.store_volume[s] * enthalpy
        diagonal[node] += rate * net.store_volume[s] * capacity
        by_store[s, 0], by_store[s, 1] = look_up(tables.potential, material, theta[node])
    for s in range(net.surface_node.size):
        node, exposure = net.surface_node[s], net.surface_exposure[s]
        loss, slope = look_up(tables.loss, exposure, theta[node])
        residual[node] += net.surface_area[s] * (gain[exposure] - loss)
        diagonal[node] += net.surface_area[s] * slope
    for k in range(conductance.size):
        p, q, a, b = net.link_stores[k, 0], net.link_stores[k, 1], net.link_nodes[k, 0], net.link_nodes[k, 1]
        flow = net.link_factor[k] * (by_store[p, 0] - by_store[q, 0])
        conductance[k] = net.link_factor[k] * (by_store[p, 1] + by_store[q, 1]) / 2
        residual[a] -= flow
        residual[b] += flow
        diagonal[a] += conductance[k]
        diagonal[b] += conductance[k]


@compiled
def factorise(links: Unsigned, conductance: Array, diagonal: Array, inverse: Array, ratio: Array, out: Array) -> None:
    """Modified incomplete Cholesky factors, which are exact for a slab of one link per pair of nodes."""
    for node in range(diagonal.size):
        inverse[node] = diagonal[node]
        out[node] = 0.0
    for k in range(conductance.size):
        out[links[k, 0]] += conductance[k]
    for k in range(conductance.size):
        a = links[k, 0]
        ratio[k] = conductance[k] / inverse[a]
        inverse[links[k, 1]] -= ratio[k] * (0.05 * conductance[k] + 0.95 * out[a])
    for node in range(diagonal.size):
        inverse[node] = 1.0 / inverse[node]


@compiled
def precondition(links: Unsigned, inverse: Array, ratio: Array, residual: Array, z: Array) -> tuple[float, float]:
    """Solves with the incomplete factors into `z`; returns its product with the residual, and its size."""
    for node in range(z.size):
        z[node] = residual[node]
    for k in range(ratio.size):
        z[links[k, 1]] += ratio[k] * z[links[k, 0]]
    for node in range(z.size):
        z[node] *= inverse[node]
    for k in range(ratio.size - 1, -1, -1):
        z[links[k, 0]] += ratio[k] * z[links[k, 1]]
    product, size = 0.0, 0.0
    for node in range(z.size):
        product += z[node] * residual[node]
        size = max(size, abs(z[node]))
    return product, size


@compiled
def correct(
    links: Unsigned,
    conductance: Array,
    diagonal: Array,
    residual: Array,
    ratio: Array,
    work: Array,
    small: float,
) -> float:
    """Conjugate gradients for Newton's correction, left in work[0]. Returns its size; infinite on failure."""
    change, inverse, z, direction, image = work[0], work[1], work[2], work[3], work[4]
    factorise(links, conductance, diagonal, inverse, ratio, z)
    product, size = precondition(links, inverse, ratio, residual, z)
    enough = max(0.02 * size, 0.1 * small)
    for node in range(z.size):
        change[node] = 0.0
        direction[node] = z[node]
    if product == 0.0:
        return 0.0
    for _ in range(MOST_GRADIENT_STEPS):
        for node in range(z.size):
            image[node] = diagonal[node] * direction[node]
        for k in range(conductance.size):
            image[links[k, 0]] -= conductance[k] * direction[links[k, 1]]
            image[links[k, 1]] -= conductance[k] * direction[links[k, 0]]
        curvature, largest = 0.0, 0.0
        for node in range(z.size):
            curvature += direction[node] * image[node]
        if not curvature > 0.0:
            break
        for node in range(z.size):
            change[node] += product / curvature * direction[node]
            residual[node] -= product / curvature * image[node]
            largest = max(largest, abs(change[node]))
        following, size = precondition(links, inverse, ratio, residual, z)
        if size <= enough:
            for node in range(z.size):
                change[node] += z[node]
            return largest
        for node in range(z.size):
            direction[node] = z[node] + following / product * direction[node]
        product = following
    return np.inf


@compiled
def gains_at(tables: Tables, first: int, start: float, end: float, gain: Array) -> tuple[int, bool]:
    """Fills `gain` for `end`. Returns the sample before it, and whether the step would jump over a spike."""
    times, last = tables.times, first
    while last < times.size - 2 and times[last + 1] <= end:
        last += 1
    spike = False
    for e in range(gain.size):
        row = tables.gain[e]
        gain[e] = row[last] + (row[last + 1] - row[last]) * (end - times[last]) / (times[last + 1] - times[last])
        before = row[first] + (row[first + 1] - row[first]) * (start - times[first]) / (times[first + 1] - times[first])
        for k in range(first + 1, last + 1):
            chord = before + (gain[e] - before) * (times[k] - start) / (end - start)
            spike = spike or abs(row[k] - chord) > 0.01 * abs(row[k]) + 100.0
    return last, spike


@compiled
def doubled(values: Any) -> Any:
    longer = np.empty(2 * values.size, values.dtype)
    for k in range(values.size):
        longer[k] = values[k]
    return longer


@compiled
def march(
    net: Network, tables: Tables, count: int, initial: float, tolerance: float, most_steps: int
) -> tuple[int, Array, NDArray[np.floating]]:
    """Returns a status, the times reached, and the temperatures of all nodes at each, end to end.

    A step is sized so that no node misses the straight line through its last two values by much
    more than `tolerance`. That bounds both the scheme's error and that of interpolating in time.
    """
    links, state, work = net.link_factor.size, np.zeros((10, count)), np.zeros((5, count))
    theta, now, speed, bend, energy = state[0], state[1], state[2], state[3], state[4]
    earlier, past, residual, diagonal = state[5], state[6], state[7], state[8]
    conductance, ratio, by_store = np.zeros(links), np.zeros(links), np.zeros((net.store_node.size, 2))
    gain, times, history = np.zeros(tables.gain.shape[0]), np.zeros(256), np.empty(256 * count, np.float32)
    for node in range(count):
        now[node] = history[node] = initial
    store_energy(net, tables, now, energy)
    duration, small = tables.times[-1], 0.02 * tolerance
    sample: Any = np.int64(0)  # a literal 0 would have numba compile gains_at twice
    status, steps, t, dt, previous = DONE, 1, 0.0, 0.1, np.inf
    while t < duration:
        if dt < SHORTEST_STEP or steps >= most_steps:
            status = STALLED if dt < SHORTEST_STEP else TOO_LONG
            break
        end = duration if t + 1.2 * dt >= duration else t + dt
        dt = end - t
        reached, spike = gains_at(tables, sample, t, end, gain)
        if spike:
            dt /= 2
            continue
        w = dt / previous
        for node in range(count):
            past[node] = ((1 + w) * energy[node] - w * w / (1 + w) * earlier[node]) / dt
            theta[node] = now[node] + dt * (speed[node] + dt * bend[node])
        size = np.inf
        for attempt in range(MOST_NEWTON_STEPS):
            rate = (1 + 2 * w) / (1 + w) / dt
            linearise(net, tables, theta, past, rate, gain, residual, diagonal, conductance, by_store)
            size = correct(net.link_nodes, conductance, diagonal, residual, ratio, work, small)
            if size == np.inf:
                break
            # Full corrections can hop to and fro across a sharp peak of specific heat.
            damping = 1.0 if attempt < 5 else 0.6
            for node in range(count):
                theta[node] += damping * work[0, node]
            if size < small:
                break
        miss = 1e-9
        for node in range(count):
            miss = max(miss, abs(theta[node] - now[node] - dt * speed[node]))
        if not size < small or miss > 2 * tolerance:
            dt *= 0.4
            continue
        if steps == times.size:
            times, history = doubled(times), doubled(history)
        for node in range(count):
            latest = (theta[node] - now[node]) / dt
            bend[node] = (latest - speed[node]) / (dt + previous) * 2
            speed[node], earlier[node] = latest, energy[node]
            now[node] = history[steps * count + node] = theta[node]
        store_energy(net, tables, now, energy)
        times[steps], t, sample, previous = end, end, reached, dt
        steps += 1
        dt *= min(1.6, 0.9 * np.sqrt(tolerance / miss))
    return status, times[:steps], history[: steps * count]

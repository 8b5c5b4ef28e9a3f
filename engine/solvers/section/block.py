"""Ultimate resistance with a rectangular stress block, plane sections and elastic-plastic bars.

Compression is positive, and a positive moment compresses the top. Any consistent units will do.
"""

from dataclasses import dataclass, replace

import numpy as np

from .region import Array, Region

PULLED, SQUASHED = -1.0, 2.0
"""The ultimate states run from pure tension to pure compression. From 0 to 1 the neutral axis
goes down through the section."""


@dataclass(frozen=True)
class Bars:
    z: Array
    area: Array
    tension: Array
    """Strength in tension, as a positive stress."""
    compression: Array
    modulus: Array
    prestrain: Array
    """Tension positive."""


@dataclass(frozen=True)
class State:
    """The section as it fails."""

    axial: float
    moment: float
    x: float
    """Depth of the neutral axis below the top of the concrete."""
    concrete_force: float
    concrete_level: float
    bar_strain: Array
    bar_stress: Array


@dataclass(frozen=True)
class BlockSection:
    concrete: Region
    stress: Array
    """Of the block, in each rectangle of `concrete`."""
    bars: Bars
    reference: float
    """The level about which moments are taken."""
    depth_factor: float
    """Depth of the block over that of the neutral axis."""
    crushing_strain: float
    squash_strain: float
    """The limit in uniform compression."""

    def flipped(self) -> "BlockSection":
        bars = replace(self.bars, z=-self.bars.z)
        return replace(self, concrete=self.concrete.flipped(), bars=bars, reference=-self.reference)

    def span(self) -> tuple[float, float]:
        """Top and height of the concrete; of the bars, once the fire has left none."""
        if self.concrete.boxes.size:
            return self.concrete.top, self.concrete.top - self.concrete.bottom
        levels = np.append(self.bars.z, self.reference)
        return float(levels.max()), max(float(np.ptp(levels)), 1e-9)

    def states(self, stage: Array) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
        """The fields of State, for many stages between PULLED and SQUASHED at once."""
        bars, (top, height) = self.bars, self.span()
        x = height * np.where(stage <= 1, np.maximum(stage, 1e-9), 1 / np.maximum(2 - stage, 1e-9))
        pivot = (1 - self.squash_strain / self.crushing_strain) * height
        curvature = np.where(stage <= 1, self.crushing_strain / x, self.squash_strain / np.maximum(x - pivot, 1e-30))
        strain = curvature[:, None] * (x[:, None] - (top - bars.z))
        stress = np.clip(bars.modulus * (strain - bars.prestrain), -bars.tension, bars.compression)
        # Bars in the burnt cover above the concrete are still compressed at stage 0: ease them into tension.
        pulled = np.clip(-stage, 0, 1)[:, None]
        stress = (1 - pulled) * stress - pulled * bars.tension
        force, first_moment = self.concrete.above(top - self.depth_factor * x * (stage > 0), self.stress)
        level = np.divide(first_moment, force, out=np.full_like(force, top), where=force > 0)
        axial = force + stress @ bars.area
        moment = force * (level - self.reference) + stress @ (bars.area * (bars.z - self.reference))
        return axial, moment, x, force, level, strain, stress

    def axial_range(self) -> tuple[float, float]:
        pulled, squashed = self.states(np.array([PULLED, SQUASHED]))[0]
        return float(pulled), float(squashed)

    def ultimate(self, axial: float) -> State | None:
        """The state of greatest moment under `axial`; None if the section cannot carry that force at all."""
        least, most = self.axial_range()
        if not least <= axial <= most:
            return None
        low, high = PULLED, SQUASHED
        for _ in range(7):
            stages = np.linspace(low, high, 25)
            reached = self.states(stages)[0] >= axial
            k = max(int(np.argmax(reached)), 1) if reached.any() else stages.size - 1
            low, high = stages[k - 1], stages[k]
        _, moment, x, force, level, strain, stress = (each[0] for each in self.states(np.array([high])))
        return State(axial, float(moment), float(x), float(force), float(level), strain, stress)

    def moment_range(self, axial: float) -> tuple[float, float] | None:
        """The least and the greatest moment that can go with `axial`. Zero may lie outside them."""
        upper, lower = self.ultimate(axial), self.flipped().ultimate(axial)
        return None if upper is None or lower is None else (-lower.moment, upper.moment)

    def diagram(self) -> tuple[Array, Array]:
        """Axial forces and moments around the closed interaction curve."""
        stages = np.append(PULLED, np.linspace(0, SQUASHED, 161))
        upper, lower = self.states(stages), self.flipped().states(stages[::-1])
        return np.append(upper[0], lower[0]), np.append(upper[1], -lower[1])

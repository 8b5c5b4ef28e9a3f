"""The fully plastic moment of a section whose strength varies from fibre to fibre."""

import numpy as np

from .region import Array, Region


def plastic_moment(fibres: Region, strength: Array) -> tuple[float, float]:
    """The moment, and the level of the neutral axis: the one that halves the section's strength."""
    total = float(fibres.areas @ strength)
    if total <= 0:
        return 0.0, fibres.centroid
    levels = np.unique(fibres.boxes[:, 1::2])[::-1]
    axis = float(np.interp(total / 2, fibres.above(levels, strength)[0], levels))
    upper = float(fibres.above(np.array([axis]), strength)[1][0])
    return 2 * upper - float(fibres.areas * strength @ fibres.z), axis

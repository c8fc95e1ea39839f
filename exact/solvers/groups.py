"""Groups laid end to end in a flat array, such as the choices of each arrival or the offers of each choice."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def owners(lengths: Sequence[int] | NDArray[np.intp]) -> NDArray[np.intp]:
    """Each member's group, for groups of these lengths."""
    return np.repeat(np.arange(len(lengths)), np.asarray(lengths, np.intp))


def group_starts(groups: NDArray[np.intp]) -> NDArray[np.intp]:
    """The place of each group's first member, from each member's group. Groups are numbered from 0."""
    return np.flatnonzero(np.concatenate((groups[:1] >= 0, groups[1:] != groups[:-1])))

"""Where the nodes of a drawn network go."""

import numpy as np
from numpy.typing import NDArray

ROUNDS = 200
GOLDEN_ANGLE = 2.4


def springs(count: int, sources: NDArray[np.intp], targets: NDArray[np.intp]) -> NDArray[np.float64]:
    """Fruchterman and Reingold's layout, node by axis. It starts from a spiral, so it is always the same."""
    order = np.arange(count)
    turns = GOLDEN_ANGLE * order
    places = np.sqrt((order + 0.5) / count)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    spacing = count**-0.5
    pull = np.zeros((count, count))
    pull[sources, targets] = pull[targets, sources] = 0.4 * min(1, count / max(len(sources), 1))
    for longest_move in np.linspace(0.15, 0, ROUNDS):
        offsets = places[:, None] - places
        distances = np.linalg.norm(offsets, axis=2) + 1e-6
        push = (spacing / distances) ** 2 - pull * distances / spacing
        forces = np.einsum("ij,ijk->ik", push, offsets) - 1.5 * places
        sizes = np.linalg.norm(forces, axis=1, keepdims=True) + 1e-9
        places = places + forces * np.minimum(1, longest_move / sizes)
    return np.asarray(places, dtype=np.float64)

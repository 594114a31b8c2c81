"""Places for a few hundred nodes: each connected piece by stress majorization, the pieces packed
side by side, and then no two discs overlapping. It needs no compiled kernel and no chance."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from im_cli.graph.graph import Floats

_ROUNDS = 150
_GAP = 1.7  # Between pieces, in lengths of a plain edge.
_PROBES = 6
_SPOTS = 41  # Tried for a piece, along each axis.
_LONGEST_EDGE = 110  # On the canvas, so that three nodes do not fill it.


def lay_out(edges: Sequence[tuple[int, int]], radii: Floats, canvas: tuple[int, int]) -> Floats:
    """The centres of discs with these radii, around the origin and about within the canvas."""
    count = len(radii)
    ends = np.array(edges, np.int32).reshape(-1, 2)
    degrees = np.bincount(ends.ravel(), minlength=count)
    lengths = 0.65 + 0.25 * np.sqrt(degrees[ends].sum(axis=1))  # A hub needs room around it.
    links = coo_array((lengths, (ends[:, 0], ends[:, 1])), (count, count)).tocsr()
    distances = csgraph.shortest_path(links, directed=False)
    pieces = csgraph.connected_components(links, directed=False)[1]
    places, taken = np.zeros((count, 2)), np.zeros((0, 2))
    for piece in np.argsort(-np.bincount(pieces), kind="stable"):
        inside = pieces == piece
        places[inside] = _stress(distances[np.ix_(inside, inside)])
        outline = np.concatenate([places[inside], places[ends[inside[ends[:, 0]]]].mean(axis=1)])
        shift = _free_spot(outline, taken, np.array(canvas) / canvas[1])
        places[inside] += shift
        taken = np.concatenate([taken, outline + shift])
    scale = min(*(canvas / np.maximum(np.ptp(places, axis=0), 1e-9)), _LONGEST_EDGE)
    places = push_apart(scale * places, radii)
    return np.asarray(places - (places.min(axis=0) + places.max(axis=0)) / 2)


def double_centred(squares: Floats) -> Floats:
    """Squared distances, less the means of their rows and columns, for classical scaling."""
    return np.asarray(
        squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    )


def _stress(distances: Floats) -> Floats:
    """Points whose distances are near to these (Gansner, Koren and North 2004), lying lengthwise.
    The start is classical scaling, shaken a little since it puts like nodes in one place."""
    count = len(distances)
    if count == 1:
        return np.zeros((1, 2))
    squares = distances**2
    values, vectors = np.linalg.eigh(-double_centred(squares) / 2)
    places = vectors[:, -2:] * np.sqrt(values[-2:].clip(0))
    places += np.random.default_rng(0).normal(0, 0.1, places.shape)
    weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_ROUNDS):
        pulls = weights * distances / np.maximum(cdist(places, places), 1e-9)
        places = inverse @ (pulls.sum(axis=1)[:, None] * places - pulls @ places)
    return np.asarray(places @ np.linalg.eigh(places.T @ places)[1][:, ::-1])


def _free_spot(outline: Floats, taken: Floats, shape: Floats) -> Floats:
    """The shift clear of what is taken that leaves the smallest picture of this shape."""
    if not len(taken):
        return np.zeros(2)
    low, high = taken.min(axis=0), taken.max(axis=0)
    first, last = low - outline.max(axis=0) - 1.01 * _GAP, high - outline.min(axis=0) + 1.01 * _GAP
    spots = np.stack(np.meshgrid(*np.linspace(first, last, _SPOTS).T), axis=-1).reshape(-1, 2)
    sizes = np.maximum(spots + outline.max(axis=0), high)
    sizes -= np.minimum(spots + outline.min(axis=0), low)
    off_centre = np.linalg.norm((spots - (low + high) / 2) / shape, axis=1)
    tree = KDTree(taken)
    spots = spots[np.argsort((sizes / shape).max(axis=1) + 0.3 * off_centre, kind="stable")]
    for point in outline[:: len(outline) // _PROBES + 1]:  # A few points rule most spots out.
        spots = spots[tree.query(point + spots, distance_upper_bound=_GAP)[0] >= _GAP]
    for spot in spots:
        if tree.query(outline + spot, distance_upper_bound=_GAP)[0].min() >= _GAP:
            break
    return np.asarray(spot)


def push_apart(places: Floats, radii: Floats, within: Floats | float = np.inf) -> Floats:
    """Until no two discs overlap, and no further from the origin than `within` along an axis."""
    for _ in range(4 * _ROUNDS):
        one, other = KDTree(places).query_pairs(2 * radii.max(), output_type="ndarray").T
        offsets = places[one] - places[other]
        distances = np.maximum(np.linalg.norm(offsets, axis=1), 1e-9)
        overlaps = (radii[one] + radii[other] - distances).clip(0)
        if overlaps.max(initial=0) < 0.3:
            break
        pushes = offsets * (overlaps / distances / 2)[:, None]
        np.add.at(places, one, pushes)
        np.add.at(places, other, -pushes)
        places = places.clip(-within, within)
    return places

"""Elements and coordinates, as meshio, scikit-fem, FEniCSx or plain arrays hold them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ._library import MESH, Array, Handle, InputError, call, indices, numbers

_MOST_NODES_OF_A_COMMON_ELEMENT = 27


class Elements(NamedTuple):
    """As acmg_mesh_create takes them."""

    size: int
    nodes_per_element: int
    start: Array | None
    nodes: Array
    dimension: int = 0


def _is_mesh(elements: Any) -> bool:
    return hasattr(elements, "cells") and hasattr(elements, "points")


def _top_blocks(mesh: Any) -> tuple[list[Any], int]:
    """A mesher also lists the faces, edges and points of the boundary."""
    if not mesh.cells:
        raise InputError("the mesh has no cells", MESH)
    dimension = max(block.dim for block in mesh.cells)
    return [block.data for block in mesh.cells if block.dim == dimension], dimension


def _of_one_kind(table: Any, dtype: Any) -> Elements:
    table = np.asarray(table)
    if table.ndim != 2:
        raise InputError(f"elements has the shape {table.shape}; give a row for each", MESH)
    if table.shape[1] > _MOST_NODES_OF_A_COMMON_ELEMENT >= table.shape[0] > 1:
        table = table.T  # a column for each, as in scikit-fem
    return Elements(table.shape[0], table.shape[1], None, indices(table, "elements", dtype).ravel())


def elements_of(given: Any, dtype: Any = np.int32) -> Elements:
    """From a meshio mesh, a table, or a list of tables or of single elements."""
    if hasattr(given, "ndim") and given.dtype != object:
        return _of_one_kind(given, dtype)
    if not _is_mesh(given) and (isinstance(given, (str, bytes)) or not hasattr(given, "__iter__")):
        raise InputError("elements must be a meshio mesh, an array or a list of them, not "
                         f"{type(given).__name__}", MESH)
    parts, dimension = _top_blocks(given) if _is_mesh(given) else (list(given), 0)
    # meshio's cell blocks have their table as `data`.
    tables = [np.atleast_2d(part.data if hasattr(part, "dim") else part) for part in parts]
    if any(table.ndim != 2 for table in tables):
        raise InputError("each item of elements must be an element or a table of them", MESH)
    sizes = np.repeat([table.shape[1] for table in tables], [len(table) for table in tables])
    start = indices(np.concatenate([[0], np.cumsum(sizes)]), "elements", dtype)
    nodes = np.concatenate([table.ravel() for table in tables]) if tables else []
    return Elements(len(sizes), 0, start, indices(nodes, "elements", dtype), dimension)


def coordinates_of(given: Any, dimension: int = 0) -> Array:
    """[nodes][1 to 3], less the axes along which a flat mesh does not vary."""
    points = numbers(given, "coordinates")
    if points.ndim == 1:
        points = points[:, None]
    if points.ndim == 2 and points.shape[1] > 3 >= points.shape[0]:
        points = points.T
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
        raise InputError(f"coordinates has the shape {points.shape}; give 1 to 3 for each node", MESH)
    while points.shape[1] > max(dimension, 1) and np.all(points[:, -1] == points[:1, -1]):
        points = points[:, :-1]
    return np.ascontiguousarray(points)


def _without_unused_nodes(cells: Elements, points: Array, rows: int) -> tuple[Elements, Array]:
    """Such as the centres of arcs, where only the count of the others fits the matrix."""
    if len(points) == 0 or rows % len(points) == 0:
        return cells, points
    used, renamed = np.unique(cells.nodes, return_inverse=True)
    if len(used) == 0 or rows % len(used) != 0 or used[0] < 0 or used[-1] >= len(points):
        return cells, points
    return cells._replace(nodes=indices(renamed, "elements")), points[used]


def make_mesh(rows: int, elements: Any, coordinates: Any, unknowns: Any) -> Handle | None:
    if elements is None and coordinates is None and unknowns is None:
        return None
    cells = elements_of([] if elements is None else elements)
    if coordinates is None and _is_mesh(elements):
        coordinates = elements.points
    points = None if coordinates is None else coordinates_of(coordinates, cells.dimension)
    if unknowns is not None:
        unknowns = indices(unknowns, "unknowns")
        unknowns = unknowns[:, None] if unknowns.ndim == 1 else unknowns
        if unknowns.ndim != 2:
            raise InputError("unknowns must have a row for each node", MESH)
    elif points is not None and _is_mesh(elements):
        cells, points = _without_unused_nodes(cells, points, rows)

    if points is not None or unknowns is not None:
        nodes = len(unknowns if points is None else points)
    else:
        nodes = int(cells.nodes.max(initial=-1)) + 1 or rows
    mesh = Handle("mesh_view", cells.dimension, nodes, cells.size, cells.nodes_per_element,
                  cells.start, cells.nodes, 0)
    if points is not None:
        call("mesh_set_coordinates", mesh, *points.shape, points)
    if unknowns is not None:
        call("mesh_set_unknowns", mesh, *unknowns.shape, unknowns, 0)
    return mesh

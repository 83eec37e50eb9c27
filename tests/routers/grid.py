"""Writes an invented town: a grid of streets, and a river with a weak bridge and a strong one."""

import sys

from osmium import SimpleWriter
from osmium.osm.mutable import Node, Way

SIDE = 21
# Between this column and the next.
RIVER = 10


def node(column: int, row: int) -> int:
    return 1 + row * SIDE + column


def main(path: str) -> None:
    crossings = [(column, row) for row in range(SIDE) for column in range(SIDE)]
    streets = [(at, (at[0], at[1] + 1)) for at in crossings if at[1] + 1 < SIDE]
    streets += [(at, (at[0] + 1, at[1])) for at in crossings if at[0] + 1 < SIDE]
    with SimpleWriter(path, overwrite=True) as writer:
        for column, row in crossings:
            location = (10 + column * 0.003, 50 + row * 0.002)
            writer.add_node(Node(id=node(column, row), location=location))
        for number, (start, end) in enumerate(streets, 1):
            tags = {"highway": "tertiary", "maxspeed": "40"}
            if start[0] == RIVER and end[0] > RIVER:
                if start[1] == 0:
                    tags["maxweight"] = "5"
                elif start[1] != SIDE - 1:
                    continue
            writer.add_way(Way(id=number, nodes=[node(*start), node(*end)], tags=tags))


if __name__ == "__main__":
    main(sys.argv[1])

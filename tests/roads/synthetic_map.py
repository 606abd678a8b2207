"""A synthetic map, in km east and north of its depot. As a script, it writes the file named."""

import math
import sys

TRACK = {"highway": "track", "tracktype": "grade4"}
ROAD = {"highway": "tertiary", "maxspeed": "60"}
WAYS = [
    ([(x, 0) for x in range(0, 21, 2)], ROAD),
    ([(4, 0), (4, 5)], TRACK | {"access": "forestry"}),
    ([(14, 0), (14, -1)], ROAD),
    ([(14, -1), (14, -2)], ROAD | {"bridge": "yes", "maxweight": "20"}),
    ([(14, -2), (14, -6)], ROAD),
    ([(18, 0), (18, -8), (14, -8), (14, -6)], ROAD),
    ([(8, 0), (8, 1)], ROAD | {"tunnel": "yes", "maxheight": "4.2"}),
    ([(8, 1), (8, 3)], ROAD),
    ([(12, 0), (12, 2)], TRACK | {"access": "no"}),
    ([(12, 2), (12, 4)], TRACK),
    ([(16, 0), (16, 3)], ROAD | {"maxweight": "20"}),
]
PLACES = {
    "Depot": (0, 0),
    "Town Mill": (10, 0),
    "River Mill": (20, 0),
    "Pine Hill": (4, 5),  # up a forestry track
    "Fox Lake": (14, -6),  # over a weak bridge, or the long way round
    "Long Ridge": (8, 3),  # through a low tunnel
    "Gated": (12, 4),  # behind a closed track
    "Weak": (16, 2),  # on a weak road
    "Aside": (6, -0.4),
    "Far": (0, 21),
}


def degrees(east, north):
    km = 6371 * math.pi / 180
    return round(48 + north / km, 6), round(-72 + east / km / math.cos(math.radians(48)), 6)


def write_map(path, ways=WAYS, point_tags=None, no_turns=()):
    """A banned turn is a way, a point and a way. Ways are numbered from 1."""
    import osmium
    from osmium.osm.mutable import Node, Relation, Way

    points = dict.fromkeys(point for way, _ in ways for point in way)
    ids = {point: number for number, point in enumerate(points, 1)}
    with osmium.SimpleWriter(path) as writer:
        for point, number in ids.items():
            tags = (point_tags or {}).get(point, {})
            writer.add_node(Node(id=number, location=degrees(*point)[::-1], tags=tags))
        for number, (way, tags) in enumerate(ways, 1):
            writer.add_way(Way(id=number, nodes=[ids[point] for point in way], tags=tags))
        for number, (before, point, after) in enumerate(no_turns, 1):
            members = [("w", before, "from"), ("n", ids[point], "via"), ("w", after, "to")]
            tags = {"type": "restriction", "restriction": "no_left_turn"}
            writer.add_relation(Relation(id=number, members=members, tags=tags))
    return path


if __name__ == "__main__":
    write_map(sys.argv[1])

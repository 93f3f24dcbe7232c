"""Small maps, drawn in metres."""

from xml.sax.saxutils import quoteattr

from databases.importers.osm import read_osm
from databases.network import Network


class Map:
    def __init__(self):
        self.nodes, self.tags, self.ways = {}, {}, []

    def node(self, point, tags=None):
        number = self.nodes.setdefault(point, len(self.nodes) + 1)
        self.tags.setdefault(number, {}).update(tags or {})
        return number

    def way(self, *points, **tags):
        """A point of None is a node that the file lacks."""
        numbers = [self.node(point) if point else 999_999 for point in points]
        self.ways.append((numbers, {"railway": "rail"} | tags))
        return self

    def xml(self):
        def written(tags):
            return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items() if v)

        rows = [
            f'<node id="{n}" lat="{y / 110_574:.7f}" lon="{x / 111_320:.7f}">{written(self.tags[n])}</node>'
            for (x, y), n in self.nodes.items()
        ]
        for number, (nodes, tags) in enumerate(self.ways, 1):
            references = "".join(f'<nd ref="{node}"/>' for node in nodes)
            rows.append(f'<way id="{number}">{references}{written(tags)}</way>')
        return '<osm version="0.6">\n' + "\n".join(rows) + "\n</osm>\n"

    def read(self, folder):
        path = folder / "map.osm"
        path.write_text(self.xml(), encoding="utf-8")
        imported = read_osm(path)
        return imported, Network(imported.road)

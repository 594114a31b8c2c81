"""Which reader a file needs."""

from im_cli.graph.readers.edges import EdgeCollector, Edges, Reading
from im_cli.graph.readers.unpack import unpack
from im_cli.runtime.text import decode_text


def read_edges(data: bytes, name: str, reading: Reading) -> Edges:
    text = decode_text(unpack(data, name, reading)[0], reading.name, reading.options.encoding)
    collector = EdgeCollector(reading.weighted)
    for number, line in enumerate(text.split("\n"), 1):
        cells = line.split(reading.options.delimiter)
        if line.strip() and line[0] not in "#%":
            if len(cells) < 2:
                raise reading.fault("an edge needs a source and a target.", number)
            collector.add(cells[0], cells[1], cells[2] if cells[2:] else None, number)
    return collector.edges()

#!/usr/bin/env python3
"""Tries an input at or past each limit under a 2 GB memory cap, and prints a table of the outcomes.

usage: benches/limits.py WEBER [WORD...]

Only the trials whose names hold a WORD are run. It needs Linux, and 300 MB of temporary space.
"""

import json
import os
import random
import resource
import struct
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

MEMORY_CAP = 2 << 30
MIB = 1 << 20
# Only this storey's plan is built. Most inputs have none, and are only read.
BUILT_LEVEL = -99
Writer = Callable[[Path], None]


def text(parts: Callable[[], Iterable[str]]) -> Writer:
    def write(path: Path) -> None:
        with path.open("w") as file:
            file.writelines(parts())

    return write


def collection(features: Iterable[str], members: str = "") -> Iterator[str]:
    yield f'{{"type":"FeatureCollection",{members}"features":[\n'
    for index, feature in enumerate(features):
        yield ",\n" * (index > 0) + feature
    yield "]}"


def square(index: int, properties: str = '"role":"obstacle"') -> str:
    x, y = index % 1000 * 2, index // 1000 * 2
    ring = f"[[{x},{y}],[{x + 1},{y}],[{x + 1},{y + 1}],[{x},{y + 1}],[{x},{y}]]"
    geometry = f'{{"type":"Polygon","coordinates":[{ring}]}}'
    return f'{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}'


def repeated(head: str, piece: str, count: int, tail: str = "") -> Writer:
    return text(lambda: [head, *[piece * (count // 100)] * 100, tail])


def zigzag(count: int) -> Iterator[str]:
    yield '{"type":"LineString","coordinates":[[0,0]'
    yield from (f",[{index},{index % 2}]" for index in range(1, count))
    yield "]}"


def scribble(corners: int) -> Iterator[str]:
    """A polygon of random corners, on the level whose plan is built."""
    source = random.Random(1)
    ring = [[source.randrange(10**6), source.randrange(10**6)] for _ in range(corners)]
    geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    yield json.dumps({"type": "Feature", "properties": {"level": BUILT_LEVEL}, "geometry": geometry})


def sparse(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(301 * MIB)


def zip_bomb(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as file,
    ):
        for _ in range(1024):
            file.write(b" " * MIB)


def lying_zip_bomb(path: Path) -> None:
    zip_bomb(path)
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", 1024 * MIB), struct.pack("<I", 1000)))


def drawing(blocks: str, entities: str) -> Writer:
    groups = f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    return text(lambda: (word + "\n" for word in groups.split()))


LINE = "0 LINE 8 WALL 10 0 20 0 11 1 21 1"
NESTED = " ".join(f"0 BLOCK 2 b{level} {f'0 INSERT 2 b{level + 1} ' * 10} 0 ENDBLK" for level in range(12))
POINT = '{"type":"Point","coordinates":[0,0]'
PADDING = f'"note":"{"x" * 400}"'

# The name, the file's ending, how to write it, and the code of the refusal, or None if it must be read.
TRIALS: list[tuple[str, str, Writer, str | None]] = [
    (
        "500,000 polygons, 2.5 million vertices, 270 MiB",
        "geojson",
        text(lambda: collection(square(i, PADDING) for i in range(500_000))),
        None,
    ),
    ("one line of 4 million vertices", "geojson", text(lambda: zigzag(4_000_000)), None),
    (
        "1 million rows with 2 properties",
        "csv",
        repeated("x,y,role,weight\n", "1.5,2.5,demand,3\n", 1_000_000),
        None,
    ),
    ("a file of 301 MiB", "geojson", sparse, "too-large"),
    ("one line of 5 million vertices", "geojson", text(lambda: zigzag(5_000_000)), "too-large"),
    ("a polygon of 100,000 corners in random order", "geojson", text(lambda: scribble(100_000)), "too-large"),
    (
        "80 million empty features",
        "geojson",
        repeated('{"type":"FeatureCollection","features":[', "{},", 80_000_000, "{}]}"),
        "too-large",
    ),
    (
        "80 million empty rings",
        "geojson",
        repeated('{"type":"Polygon","coordinates":[', "[],", 80_000_000, "[]]}"),
        "too-large",
    ),
    (
        "a property of 100 million numbers",
        "geojson",
        repeated(POINT + ',"properties":{"a":[', "0,", 100_000_000, "0]}}"),
        "too-large",
    ),
    (
        "a property of 30 million small objects",
        "geojson",
        repeated(POINT + ',"properties":{"a":[', '{"a":0},', 30_000_000, "0]}}"),
        "too-large",
    ),
    ("200,000 open brackets", "geojson", repeated("", "[", 200_000), "too-large"),
    ("100,000 nested WKT collections", "wkt", repeated("", "GEOMETRYCOLLECTION(", 100_000), "too-large"),
    (
        "a WKT line of 50 million vertices",
        "wkt",
        repeated("LINESTRING(", "0 0,", 50_000_000, "1 1)"),
        "too-large",
    ),
    ("50 million rows", "csv", repeated("x,y\n", "1,2\n", 50_000_000), "too-large"),
    ("a row of 250 million cells", "csv", repeated("x,y\n", ",", 250_000_000), "too-large"),
    ("a zip that unpacks to 1 GiB", "zip", zip_bomb, "too-large"),
    ("the same, claiming 1,000 bytes", "zip", lying_zip_bomb, "too-large syntax"),
    (
        "blocks that expand to 10¹² lines",
        "dxf",
        drawing(f"{NESTED} 0 BLOCK 2 b12 {LINE} 0 ENDBLK", "0 INSERT 2 b0"),
        "too-large",
    ),
    (
        "a block in an array of 32,767 by 32,767",
        "dxf",
        drawing(f"0 BLOCK 2 a {LINE} 0 ENDBLK", "0 INSERT 2 a 70 32767 71 32767"),
        "too-large",
    ),
    (
        "a drawing of 30 million entities",
        "dxf",
        repeated("0\nSECTION\n2\nENTITIES\n", "0\nLINE\n", 30_000_000),
        "too-large",
    ),
    ("a mesh of 30 million triangles", "obj", repeated("v 0 0 0\n", "f 1 1 1\n", 30_000_000), "too-large"),
    (
        "rooms on 500 storeys each",
        "geojson",
        text(lambda: collection(square(i, '"indoor":"room","level":"1-500"') for i in range(10_000))),
        "too-large",
    ),
    (
        "a coordinate of 1e300",
        "geojson",
        text(lambda: ['{"type":"Point","coordinates":[1e300,0]}']),
        "too-large",
    ),
    (
        "k of a billion",
        "geojson",
        text(lambda: collection([square(0)], '"weber":{"k":1000000000},')),
        "too-large",
    ),
    (
        "format version 2",
        "geojson",
        text(lambda: collection([square(0)], '"weber":{"version":2},')),
        "invalid-setting",
    ),
]


def attempt(weber: str, path: Path) -> tuple[list[str], float, float]:
    """The codes of the errors, the processor seconds and the peak MiB."""
    command = [weber, "check", str(path), "--json", "--level", str(BUILT_LEVEL)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP)),
    ) as process:
        output = process.stdout.read() if process.stdout else b""
        _, _, usage = os.wait4(process.pid, 0)
    diagnostics = json.loads(output)["diagnostics"] if output else [{"code": "crash", "severity": "error"}]
    codes = [diagnostic["code"] for diagnostic in diagnostics if diagnostic["severity"] == "error"]
    return codes, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(weber: str, *words: str) -> int:
    failures = 0
    print("| input | outcome | seconds | peak MiB |\n| --- | --- | --: | --: |")
    for name, ending, write, refusal in TRIALS:
        if words and not any(word in name for word in words):
            continue
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"trial.{ending}")
            write(path)
            codes, seconds, peak = attempt(weber, path)
        faults = [code for code in codes if code in f"{refusal} too-large syntax crash"]
        passed = bool(faults) and faults[0] in refusal if refusal else not faults
        failures += not passed
        outcome = f"`{faults[0]}`" if faults else "read"
        print(
            f"| {name} | {outcome}{'' if passed else ' (wrong)'} | {seconds:.1f} | {peak:.0f} |", flush=True
        )
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)

"""Repeats a file's points up to a count, as LAS or LAZ. Usage: repeat.py SOURCE TARGET COUNT"""

import sys

import laspy

source, target, count = laspy.read(sys.argv[1]), sys.argv[2], int(sys.argv[3])
with laspy.open(target, "w", header=source.header) as writer:
    for start in range(0, count, len(source.points)):
        writer.write_points(source.points[: count - start])

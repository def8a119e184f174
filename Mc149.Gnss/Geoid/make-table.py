#!/usr/bin/python3
"""Makes egm96.bin, and prints how far its interpolation lies from the full grid.

Usage: make-table.py [/usr/share/proj/egm96_15.gtx], which Debian's proj-data has. EGM96 is the work of NGA and NASA,
and in the public domain. The table holds every third point of the 15' grid, in rows from the south pole and columns
from 180 degrees west: the geoid's height above the ellipsoid in centimetres, as little-endian 16-bit numbers.
"""
import array
import math
import struct
import sys
from pathlib import Path

STEP = 3

source = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/proj/egm96_15.gtx").read_bytes()
if struct.unpack(">4d2i", source[:40]) != (-90, -180, 0.25, 0.25, 721, 1440):
    sys.exit("That is not EGM96 on the 15' grid.")
metres = array.array("f", source[40:])
if sys.byteorder == "little":
    metres.byteswap()
table = [[round(100 * metres[row * 1440 + column]) for column in range(0, 1440, STEP)] for row in range(0, 721, STEP)]
Path(__file__).with_name("egm96.bin").write_bytes(b"".join(struct.pack(f"<{len(row)}h", *row) for row in table))


def interpolated_metres(row, column):
    def along(cells):
        west, east = cells[column // STEP], cells[(column // STEP + 1) % len(cells)]
        return west + (east - west) * (column % STEP) / STEP

    south, north = along(table[row // STEP]), along(table[min(row // STEP + 1, len(table) - 1)])
    return (south + (north - south) * (row % STEP) / STEP) / 100


errors = [
    (abs(interpolated_metres(row, column) - metres[row * 1440 + column]), row / 4 - 90, column / 4 - 180)
    for row in range(721)
    for column in range(1440)
]
weights = [math.cos(math.radians(latitude)) for _, latitude, _ in errors]
rms = math.sqrt(sum(weight * error[0] ** 2 for weight, error in zip(weights, errors)) / sum(weights))
print("RMS by area {:.2f} m; at worst {:.1f} m, at {}, {}".format(rms, *max(errors)))

"""Runs LASzip and lazrs on the files that peers.test.js left in a folder.

For each NAME.las and NAME.ours.laz it writes NAME.PEER.laz, which the peer compressed, and NAME.PEER.records, which
is what the peer read from ours. NAME.lazrs.by-laszip is what LASzip reads from lazrs's format 9 or 10.
"""

import io
import struct
import sys
from pathlib import Path

import laszip
import lazrs


def layout(data):
    """Where the points start, their format and their length."""
    start, _, point_format, length = struct.unpack_from("<IIBH", data, 96)
    return start, point_format & 63, length


def unzipped(laz, las):
    """The records that LASzip reads from a compressed copy of `las`."""
    records = bytearray(len(las) - layout(las)[0])
    laszip.LasUnZipper(io.BytesIO(laz)).decompress_into(records)
    return records


def with_laszip(las, ours):
    start, _, _ = layout(las)
    compressed = io.BytesIO()
    zipper = laszip.LasZipper(compressed, las[:start])
    zipper.compress(las[start:])
    zipper.done()
    return compressed.getvalue(), unzipped(ours, las)


def with_lazrs(las, ours):
    start, point_format, length = layout(las)
    our_start, _, _ = layout(ours)
    # The LASzip record is the file's only one, so its payload follows the headers directly.
    payload_start = start + 54
    extra_bytes = length - lazrs.LazVlr.new_for_compression(point_format, 0).item_size()
    vlr = lazrs.LazVlr.new_for_compression(point_format, extra_bytes)
    compressed = io.BytesIO()
    compressed.write(ours[:payload_start] + vlr.record_data())
    compressor = lazrs.LasZipCompressor(compressed, vlr)
    compressor.compress_many(las[start:])
    compressor.done()
    source = io.BytesIO(ours)
    source.seek(our_start)
    records = bytearray(len(las) - start)
    lazrs.LasZipDecompressor(source, ours[payload_start:our_start]).decompress_many(records)
    return compressed.getvalue(), records


for path in Path(sys.argv[1]).glob("*.las"):
    original = path.read_bytes()
    for name, peer in (("laszip", with_laszip), ("lazrs", with_lazrs)):
        # lazrs has no item version 4, which LAS 1.5 uses.
        if name == "lazrs" and original[25] == 5:
            continue
        theirs, read = peer(original, path.with_suffix(".ours.laz").read_bytes())
        path.with_suffix(f".{name}.laz").write_bytes(theirs)
        path.with_suffix(f".{name}.records").write_bytes(read)
        if name == "lazrs" and layout(original)[1] >= 9:
            path.with_suffix(".lazrs.by-laszip").write_bytes(unzipped(theirs, original))

"""Prints what laspy reads from each file named, as JSON under lasmap's field names."""

import json
import sys

import laspy
import numpy

NAMES = {
    "x": "x", "y": "y", "z": "z", "intensity": "intensity", "return_number": "returnNumber",
    "number_of_returns": "numberOfReturns", "scan_direction_flag": "scanDirection",
    "edge_of_flight_line": "edgeOfFlightLine", "classification": "classification", "synthetic": "synthetic",
    "key_point": "keyPoint", "withheld": "withheld", "overlap": "overlap", "scanner_channel": "scannerChannel",
    "scan_angle_rank": "scanAngle", "scan_angle": "scanAngle", "user_data": "userData",
    "point_source_id": "pointSourceId", "gps_time": "gpsTime", "red": "red", "green": "green", "blue": "blue",
    "nir": "nir", "wavepacket_index": "waveDescriptor", "return_point_wave_location": "waveLocation",
    "x_t": "waveDx", "y_t": "waveDy", "z_t": "waveDz", "height": "height", "tag": "tag",
}


def read(path):
    las = laspy.read(path, laz_backend=laspy.LazBackend.Laszip)
    present = {"x", "y", "z", *las.point_format.dimension_names}
    columns = {
        ours: (numpy.asarray(las[theirs], dtype=float) * (0.006 if theirs == "scan_angle" else 1)).tolist()
        for theirs, ours in NAMES.items()
        if theirs in present
    }
    header = las.header
    return {
        "columns": columns,
        "version": str(header.version),
        "bounds": [*header.mins, *header.maxs],
        "byReturn": header.number_of_points_by_return[:5].tolist(),
        "records": [[r.user_id, r.record_data_bytes().decode()] for r in [*las.vlrs, *(las.evlrs or [])] if r.user_id == "mine"],
    }


print(json.dumps([read(path) for path in sys.argv[1:]]))

"""Writes and reads SOFA files with h5py and netCDF4, which share no code with VEP's reader.

Standard input is one JSON request: {"write": [file, ...]} or {"read": [{"path", "into"}, ...]}.
"""

import json
import sys

import h5py
import numpy as np

BAND_BYTES = 64 << 20


def noise(shape, taps_axis, seed, first_row):
    """Decaying noise with 24 bits, as measurements have; no two responses are alike."""
    random = np.random.default_rng([seed, first_row])
    taps = shape[taps_axis]
    envelope = np.exp(-4 * np.arange(taps, dtype="f4") / taps) * 2**22
    envelope = envelope.reshape([taps if axis == taps_axis else 1 for axis in range(len(shape))])
    return np.rint((2 * random.random(shape, dtype="f4") - 1) * envelope) / 2**23


def fill(variable, file):
    shape = file["shape"]
    chunk_rows = (file["chunks"] or [1])[0]
    rows = max(1, BAND_BYTES // (8 * int(np.prod(shape[1:])) * chunk_rows)) * chunk_rows
    written = min(shape[0], file["written"])
    for first in range(0, written, rows):
        count = min(rows, written - first)
        band = noise([count] + shape[1:], file["axes"].index("N"), file["seed"], first)
        variable[first : first + count] = band * 2**15 if "i" in file["type"] else band


def write_h5py(file):
    with h5py.File(file["path"], "w", libver=file["writer"], userblock_size=file["user_block"]) as out:
        # The oldest writers store text of fixed length, newer ones of variable length.
        text = np.bytes_ if file["writer"] == "earliest" else str
        out.attrs.update({key: text(value) for key, value in file["attributes"].items()})
        for item in file["variables"]:
            variable = out.create_dataset(item["name"], data=np.reshape(item["values"], item["shape"]))
            variable.attrs.update({key: text(item[key]) for key in ("Type", "Units") if item[key]})
        growth = [None if axis < file["unlimited"] else n for axis, n in enumerate(file["shape"])]
        variable = out.create_dataset(
            "Data.IR",
            file["shape"],
            file["type"],
            chunks=file["chunks"] and tuple(file["chunks"]),
            maxshape=growth if file["unlimited"] else None,
            compression=1 if file["gzip"] else None,
            shuffle=file["shuffle"],
            fletcher32=file["checksum"],
        )
        fill(variable, file)


def write_netcdf(file):
    import netCDF4

    with netCDF4.Dataset(file["path"], "w") as out:
        out.setncatts(file["attributes"])
        sizes = {**dict(zip(file["axes"], file["shape"])), "C": 3, "I": 1}
        for axis, (name, size) in enumerate(sizes.items()):
            out.createDimension(name, None if axis < file["unlimited"] else size)
        for item in file["variables"]:
            names = [next(name for name in "ICREMN" if sizes.get(name) == n) for n in item["shape"]]
            variable = out.createVariable(item["name"], "f8", names, zlib=file["gzip"])
            variable[:] = np.reshape(item["values"], item["shape"])
            variable.setncatts({key: item[key] for key in ("Type", "Units") if item[key]})
        variable = out.createVariable(
            "Data.IR",
            file["type"],
            list(file["axes"]),
            zlib=file["gzip"],
            complevel=1,
            shuffle=file["shuffle"],
            chunksizes=file["chunks"],
            fletcher32=file["checksum"],
        )
        chunks = variable.chunking()
        fill(variable, {**file, "chunks": None if chunks == "contiguous" else chunks})


def text_of(value):
    value = np.ravel(value)[0]
    return value.decode() if isinstance(value, bytes) else str(value)


def read(path, into):
    """Describes up to 64 measurements, spread over the file; their taps go to `into` as doubles."""
    with h5py.File(path) as file:
        taps, sources = file["Data.IR"][()], file["SourcePosition"][()]
        is_spherical = text_of(file["SourcePosition"].attrs.get("Type", "spherical")) == "spherical"
        if "ListenerRotation" in file:
            taps, sources, is_spherical = taps.T, file["ListenerRotation"][()].T, True
        if taps.ndim == 3:
            taps = taps[:, :, None, :]
        elif text_of(file.attrs["DataType"]) == "FIR-E":
            taps = taps.swapaxes(2, 3)
        delays = file["Data.Delay"][()] if "Data.Delay" in file else np.zeros((1, 1))
        delays = np.broadcast_to(np.atleast_3d(delays), taps.shape[:3])
        if not is_spherical:
            x, y, z = sources.T
            sources = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
        chosen = np.unique(np.linspace(0, len(taps) - 1, 64).round().astype(int))
        taps[chosen].astype("<f8").tofile(into)
        return {
            "shape": taps.shape,
            "sample_rate": float(np.ravel(file["Data.SamplingRate"])[0]),
            "least_delay": float(delays.min()),
            "most_delay": float(delays.max()),
            "chosen": chosen.tolist(),
            "delays": delays[chosen].ravel().tolist(),
            "sources": np.broadcast_to(sources[:, :2], (len(taps), 2))[chosen].ravel().tolist(),
        }


request = json.load(sys.stdin)
for each in request.get("write", []):
    (write_netcdf if each["writer"] == "netcdf" else write_h5py)(each)
json.dump([read(**each) for each in request.get("read", [])], sys.stdout)

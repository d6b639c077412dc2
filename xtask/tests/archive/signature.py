"""Checks that a processor's part of a universal binary is signed as it is, and prints the number of its pages."""

import hashlib
import struct
import sys

LC_CODE_SIGNATURE, AD_HOC, SHA_256 = 0x1D, 2, 2
data = open(sys.argv[1], "rb").read()
processor = {"x86_64": 0x01000007, "arm64": 0x0100000C}[sys.argv[2]]

magic, count = struct.unpack_from(">II", data)
assert magic == 0xCAFEBABE
parts = [struct.unpack_from(">IIII", data, 8 + 20 * index) for index in range(count)]
[code] = [data[start : start + size] for kind, _, start, size in parts if kind == processor]

place = 32
while struct.unpack_from("<I", code, place)[0] != LC_CODE_SIGNATURE:
    place += struct.unpack_from("<I", code, place + 4)[0]
signature, size = struct.unpack_from("<II", code, place + 8)
assert signature + size == len(code)

directory = signature + struct.unpack_from(">I", code, signature + 16)[0]
magic, _, _, flags, hashes, _, _, pages, limit, _, kind, _, page_bits = struct.unpack_from(">9I4B", code, directory)
assert magic == 0xFADE0C02 and flags & AD_HOC and kind == SHA_256 and limit == signature
digests = [hashlib.sha256(code[at : min(at + (1 << page_bits), limit)]).digest() for at in range(0, limit, 1 << page_bits)]
assert b"".join(digests) == code[directory + hashes :][: 32 * pages]
print(pages)

"""A program of your own, to race against simsketch. docs/protocol.md says what it is asked.

scripts/bench --program python="python3 examples/program/popcount.py" --kernel hamming
"""

import json
import struct
import sys
import time
import zlib
from collections.abc import Callable
from typing import Any

MASK = 2**64 - 1


def word(index: int) -> int:
    z = (1 + index * 0x9E3779B97F4A7C15) & MASK
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
    return z ^ z >> 31


def make_call(bits: int, pairs: int) -> Callable[[], list[int]]:
    words = bits // 64
    data = b"".join(word(i).to_bytes(8, "little") for i in range(2 * pairs * words))
    vectors = [
        int.from_bytes(data[i : i + 8 * words], "little") for i in range(0, len(data), 8 * words)
    ]
    return lambda: [
        (a ^ b).bit_count() for a, b in zip(vectors[:pairs], vectors[pairs:], strict=True)
    ]


def sample(call: Callable[[], Any], seconds: float) -> dict[str, float]:
    calls, start = 0, time.perf_counter()
    while not calls or time.perf_counter() - start < seconds:
        call()
        calls += 1
    return {"seconds": time.perf_counter() - start, "calls": calls}


def answer(request: dict[str, Any], calls: dict[tuple[int, int], Any]) -> dict[str, Any]:
    if request["ask"] == "hello":
        return {"version": sys.version.split()[0]}
    if request["kernel"] != "hamming" or request["dim"] % 64 or request["threads"] > 1:
        return {"skip": "it has only hamming, on whole words and one thread"}
    shape = request["dim"], request["batch"]
    call = calls[shape] = calls.get(shape) or make_call(*shape)
    if request["ask"] == "check":
        output = struct.pack(f"<{request['batch']}Q", *call())
        return {"crc32": zlib.crc32(output), "seconds": sample(call, 0)["seconds"]}
    # The first sample warms the caches up.
    return {"samples": [sample(call, request["sample_s"]) for _ in range(6)][1:]}


made: dict[tuple[int, int], Any] = {}
for line in sys.stdin:
    print(json.dumps(answer(json.loads(line), made)), flush=True)

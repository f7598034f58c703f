"""Seeded damage to sample files. For a long run, set FUZZ_VARIANTS, and FUZZ_SEED for other variants."""

import os
import random
import time
import tracemalloc

from slitpore.errors import InputError

MAX_CPU_SECONDS = 10
"""Thousands of times what a sample takes: only a runaway reaches it."""
MAX_MEMORY_BYTES = 200_000_000
_TRACE_EVERY = 5  # tracing is several times slower


def _cut(data, other, rng):
    start, end = sorted(rng.randint(0, len(data)) for _ in range(2))
    return rng.choice([data[:end], data[start:], data[:start] + data[end:]])


def _spliced(data, other, rng):
    at, start = rng.randint(0, len(data)), rng.randint(0, len(other))
    piece = other[start : start + rng.choice([1, 4, 30, len(other)])] * rng.choice([1, 1, 2, 20])
    return data[:at] + piece + data[at + rng.choice([0, len(piece)]) :]


def _flipped(data, other, rng):
    changed = bytearray(data)
    for _ in range(rng.choice([1, 2, 8]) if data else 0):
        changed[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    return bytes(changed)


def variants(samples, count):
    """Cut, spliced and bit-flipped copies of the samples, which are bytes or text."""
    samples = [sample.encode() if isinstance(sample, str) else sample for sample in samples]
    rng = random.Random(int(os.environ.get("FUZZ_SEED", 0)))
    for number in range(int(os.environ.get("FUZZ_VARIANTS", count))):
        data = samples[number % len(samples)]
        for damage in rng.choices([_cut, _spliced, _flipped], k=rng.choice([1, 1, 2, 3])):
            data = damage(data, rng.choice(samples), rng)
        yield data


def fuzz(read, samples, count=200):
    """Asserts that `read(bytes)` gives a result or a one-line InputError for each variant of the samples."""
    for number, data in enumerate(variants(samples, count)):
        started = time.process_time()
        if number % _TRACE_EVERY == _TRACE_EVERY - 1:
            tracemalloc.start()
        try:
            _attempt(read, data)
            assert tracemalloc.get_traced_memory()[1] < MAX_MEMORY_BYTES
            assert time.process_time() - started < MAX_CPU_SECONDS
        except Exception as error:
            error.add_note(f"Variant {number}: {data[:3000]!r}")
            raise
        finally:
            tracemalloc.stop()


def _attempt(read, data):
    try:
        read(data)
    except InputError as error:
        assert len(str(error).splitlines()) == 1

"""Endless frames of two oximeters, whose waves beat at their pulses and never repeat exactly."""

import itertools
import random
from collections.abc import Iterator


def wave(samples_per_beat: int) -> Iterator[int]:
    for beat in itertools.count():
        lift = random.Random(beat).randrange(4)
        for sample in range(samples_per_beat):
            phase = sample / samples_per_beat
            yield 20 + lift + round(60 * min(phase / 0.2, (1 - phase) / 0.8))


def berrymed_packets(frames: int) -> Iterator[bytes]:
    """Pulse 72 and SpO2 98, at 100 frames a second."""
    levels = wave(83)
    while True:
        yield b"".join(bytes([0x85, next(levels), 0x07, 0x48, 0x62]) for _ in range(frames))


def contec_packets(frames: int) -> Iterator[bytes]:
    """Pulse 60 and SpO2 99, at 60 frames a second."""
    levels = wave(60)
    while True:
        yield b"".join(
            bytes([0x01, 0xE0, 0x84, 0x80 | next(levels), 0x92, 0xBC, 0xE3, 0xFF, 0xFF])
            for _ in range(frames)
        )

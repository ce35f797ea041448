"""Rows for the package's tests."""

import pickle

import pytest

from simsketch import Sketcher


def clustered_rows(random, count, dim):
    centres = random.normal(size=(max(count // 20, 2), dim))
    noise = 0.3 * random.normal(size=(count, dim))
    return (centres[random.integers(len(centres), size=count)] + noise).astype("f4")


def documents(random, count):
    """A third are edited copies of an earlier one, so that there are chains."""
    made = []
    for _ in range(count):
        if made and random.random() < 1 / 3:
            words = made[random.integers(len(made))].split()
            words[random.integers(len(words))] = f"edit{random.integers(99)}"
        else:
            words = [f"w{word}" for word in random.integers(5000, size=random.integers(30, 70))]
        made.append(" ".join(words))
    return made


def same_sketches(a, b):
    """A pickle holds the whole sketch file."""
    return pickle.dumps(a) == pickle.dumps(b)


def needs_method(method):
    try:
        Sketcher(method, 64).fitted([[1.0, 0.0] * 32])
    except ValueError as error:
        if "build" not in str(error):
            raise
        pytest.skip(str(error))

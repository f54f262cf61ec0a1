import numpy as np
import pytest

from sdpbench.problems import SDP, Entries


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file whose name says nothing about its format."""

    def write(content, name="données de test"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def random_sdp():
    """Draw a problem with numbers of all magnitudes. `diagonal_last` gives it one diagonal block, at the end."""

    def draw(seed, diagonal_last=False):
        random = np.random.default_rng(seed)
        sizes = random.choice([-3, -1, 1, 2, 3, 5], random.integers(1, 5))
        sizes = np.append(np.abs(sizes), -2) if diagonal_last else sizes
        m, count = random.integers(1, 6), random.integers(0, 60)
        block = random.integers(0, len(sizes), count)
        row, column = np.sort(random.integers(0, np.abs(sizes[block]), (2, count)), axis=0)
        places = [random.integers(0, m + 1, count), block, row, np.where(sizes[block] < 0, row, column)]
        places = np.unique(places, axis=1)

        def numbers(length):
            return random.standard_normal(length) * 10.0 ** random.integers(-200, 200, length)

        return SDP.from_entries(sizes, numbers(m), Entries(*places, numbers(places.shape[1])))

    return draw

import os
from pathlib import Path

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402


@pytest.fixture(scope="session")
def data():
    """The folder of public instances."""
    folder = os.environ.get("SDPBENCH_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public instances: point SDPBENCH_DATA at their folder")
    return Path(folder).resolve()

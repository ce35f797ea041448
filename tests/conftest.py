import os
import sys

import numpy as np
import pytest

from programs import BUILD

# The build folder's package, also for the processes that a test starts.
PACKAGE = str(BUILD / "src" / "python")
sys.path.insert(0, PACKAGE)
os.environ["PYTHONPATH"] = PACKAGE


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")


@pytest.fixture
def random():
    return np.random.default_rng(1)

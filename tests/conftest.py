import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from fireclause.cli import app

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")
# Compiled kernels are shared by the test processes, and kept out of the user's own cache.
os.environ.setdefault("FIRECLAUSE_CACHE", str(Path(tempfile.gettempdir(), "fireclause-tests")))


@pytest.fixture
def cli():
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)

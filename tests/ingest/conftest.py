import pytest

from tests.ingest.helpers import writer


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a new file, and gives its path."""
    return writer(tmp_path)

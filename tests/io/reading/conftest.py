import pytest

from samexact.io.reading import read_dataset


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a scratch file, which the next call replaces."""
    path = tmp_path_factory.mktemp("reading") / "input.txt"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="session")
def read(saved):
    return lambda content, **options: read_dataset(saved(content), **options)

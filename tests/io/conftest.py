import pytest

from bitgrove.io import newick, source


@pytest.fixture(params=[1, 7, source.CHUNK_SIZE])
def any_chunk_size(request, monkeypatch):
    """Tiny chunks put a boundary inside every token."""
    monkeypatch.setattr(source, "CHUNK_SIZE", request.param)
    monkeypatch.setattr(newick, "CHUNK_SIZE", request.param)

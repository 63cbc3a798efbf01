import pytest

from stand_in import StandIn


@pytest.fixture(autouse=True)
def cache_home(tmp_path_factory, monkeypatch):
    """A later stand-in may get the same port, and must not meet this one's cached config."""
    home = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    return home


@pytest.fixture
def server():
    stand_in = StandIn()
    yield stand_in
    stand_in.stop()


@pytest.fixture
def agent(server):
    return server.client().agent("support", config={"tools": ["search"]})

import gc

import pytest


@pytest.fixture(autouse=True)
def no_collection_inside_qt():
    """As in the application: see `leakgui.collector`."""
    gc.disable()
    yield
    gc.enable()

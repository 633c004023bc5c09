import pickle

import pytest

from samexact import parallel


@pytest.fixture
def shipped(monkeypatch):
    """Work and results travel as to another process, without the seconds that Dask takes to start.

    The list gets the number of jobs for each item that travelled.
    """
    items_sent = []

    def ordered_map(function, items, jobs, scheduler):
        for item in items:
            items_sent.append(jobs)
            far_function, far_item = pickle.loads(pickle.dumps((function, item)))
            yield pickle.loads(pickle.dumps(far_function(far_item)))

    monkeypatch.setattr(parallel, "ordered_map", ordered_map)
    return items_sent

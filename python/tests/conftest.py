import logging
from pathlib import Path

import pytest
from distributed import Client

from isat3 import And, Bool, Formula, Or
from isat3.distributed._command import local_cluster

ROOT = Path(__file__).resolve().parents[2]


def pigeons(count, holes):
    """Unsatisfiable with too few holes, at a cost that grows tenfold with each. No clause is left out of a refutation."""
    sits = [[Bool(f"p{pigeon}_{hole}") for hole in range(holes)] for pigeon in range(count)]
    apart = [~(sits[a][hole] & sits[b][hole]) for hole in range(holes) for a in range(count) for b in range(a)]
    return Formula([Or(row) for row in sits], And(apart))


@pytest.fixture(scope="session")
def cluster():
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with local_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def client(cluster):
    with Client(cluster) as client:
        client.wait_for_workers(2, timeout=120)
        yield client

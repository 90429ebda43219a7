import pytest
from synthetic import chain


@pytest.fixture(scope="session")
def reach():
    """0.2 m along x and 0.4 rad about z, in 1.5 s: 0.25 m/s at the most."""
    return chain([((0.2, 0, 0), (0, 0, 0.4))], duration=1.5)

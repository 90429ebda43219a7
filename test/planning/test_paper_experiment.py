import pytest
from paper_figures import paper_figures

BOUNDS = {
    "switch": {"max error": 0.012, "arrival": 9.6},
    "moving_target": {"max error": 0.01, "via error": 0.001, "crossing error": 0.001},
    "overlap": {"max error": 0.002, "via error": 0.001},
}


@pytest.mark.parametrize("dt", [0.01, 0.001])
@pytest.mark.parametrize("strategy", BOUNDS)
def test_the_figures_match_or_beat_the_papers(strategy, dt):
    figures = paper_figures(strategy, dt)
    for name, bound in BOUNDS[strategy].items():
        assert figures[name] <= bound, name

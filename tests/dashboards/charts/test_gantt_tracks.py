from itertools import combinations
from random import Random

from dashboards.charts.gantt_tracks import Bar, Tracks


def test_overlapping_bars_get_different_tracks_and_no_track_is_wasted():
    random = Random(1)
    starts = [random.randrange(50) for _ in range(60)]
    bars = [
        Bar("Yard", start, start + random.randint(1, 9), f"O{number}", "1")
        for number, start in enumerate(starts)
    ]
    tracks = Tracks(bars, {"Yard"})
    for one, other in combinations(bars, 2):
        if one.start < other.end and other.start < one.end:
            assert tracks.of(one) != tracks.of(other)
    most_at_once = max(sum(bar.start <= time < bar.end for bar in bars) for time in range(60))
    assert tracks.count_on("Yard") == most_at_once


def test_work_that_pauses_keeps_its_track():
    before = Bar("Yard", 1, 5, "A", "1")
    after = Bar("Yard", 10, 12, "A", "1")
    tracks = Tracks([Bar("Yard", 0, 2, "B", "1"), before, after], {"Yard"})
    assert tracks.of(before) == tracks.of(after) == (1, 2)

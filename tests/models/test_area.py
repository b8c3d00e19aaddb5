"""Ships that follow no route, under power."""

import math

import attrs
import numpy as np
import pytest
import shapely
from scipy.stats import norm

import omrat_framework as omrat
from omrat_framework import KNOT, YEAR, AreaTraffic, Mixture, Structure, Uniform, testing
from omrat_framework.testing import leg, scenario, ships, structure
from support import close, save, warning, wkt_box

GROUNDS = shapely.box(-10_000, 0, 10_000, 20_000)
LANE = leg("1", (0, -5000), (0, 25_000), ships(5000, knots=12, length=150, beam=25))
PILE = Structure("pile", shapely.Point(3000, 7000).buffer(5, quad_segs=64))


def boats(count=4, knots=4, **sizes):
    return ships(
        count, knots=knots, **{"length": 20, "beam": 6, "draught": 3, "type": "Fishing"} | sizes
    )


def candidates(*parts, by="kind"):
    return testing.run_model("area", scenario(*parts)).table.sum("candidates", by)


def under_power(*parts):
    return {kind: x for kind, x in candidates(*parts).items() if "drifting" not in kind}


def test_the_worked_example():
    assert under_power(LANE, AreaTraffic("a", GROUNDS, boats()), PILE) == close(
        {"route_area_collision": 73.60, "area_area_collision": 48.66, "area_allision": 10.39}, 2e-4
    )
    at_rest = under_power(LANE, AreaTraffic("a", GROUNDS, boats(knots=0.002)))
    assert at_rest["route_area_collision"] == close(41.55, rel=1e-3)


def rectangles_touch(gap, heading, size, other_heading, other_size):
    """By separating axes. `gap` and the headings are complex numbers, and sizes are halves."""
    apart = np.zeros(gap.shape, bool)
    for axis in (heading, 1j * heading, other_heading, 1j * other_heading):
        reach = sum(
            length * np.abs((way / axis).real) + beam * np.abs((way / axis).imag)
            for way, (length, beam) in ((heading, size), (other_heading, other_size))
        )
        apart |= np.abs((gap / axis).real) > reach
    return ~apart


def simulated_contacts(knots, size, other_knots, other_size):
    """Contacts a second with ships on random headings, for one such ship in a square metre."""
    rng, count, half, seconds = np.random.default_rng(0), 200_000, 190, 4
    gap = rng.uniform(-half, half, (count, 2)) @ (1, 1j)
    heading = np.exp(2j * math.pi * rng.random(count))
    velocity = (other_knots * heading - knots) * KNOT
    sizes = np.divide(size, 2), heading, np.divide(other_size, 2)
    touching = [rectangles_touch(gap + t * velocity, 1, *sizes) for t in np.linspace(0, seconds, 9)]
    contacts = (np.any(touching, axis=0) & ~touching[0]).sum()
    return contacts / seconds / (count / (2 * half) ** 2)


def test_hulls_moved_in_time_steps_meet_as_often_as_the_formulas_say():
    fast, slow, density = (18, (90, 14)), (7, (60, 12)), 1 / GROUNDS.area
    merchant = (12, (150, 25))
    fleet = boats([1, 1], knots=[18, 7], length=[90, 60], beam=[14, 12])
    pier = structure("pier", 0, 9000, 80, 9030)
    table = testing.run_model("area", scenario(LANE, AreaTraffic("a", GROUNDS, fleet), pier)).table
    found = table.sum("candidates", ("kind", "ship_class", "other_ship_class"))
    hours_inside = 5000 * 20_000 / (12 * KNOT)
    for number, other in enumerate((fast, slow)):
        expected = hours_inside * density * simulated_contacts(*merchant, *other)
        assert found["route_area_collision", 0, number] == close(expected, rel=0.04)
    both = found["area_area_collision", 0, 1] + found["area_area_collision", 1, 0]
    assert both == close(density * YEAR * simulated_contacts(*fast, *slow), rel=0.04)
    alone = density * YEAR * simulated_contacts(*slow, *slow) / 2
    assert found["area_area_collision", 1, 1] == close(alone, rel=0.04)
    struck = density * YEAR * simulated_contacts(0, (80, 30), *fast)
    assert found["area_allision", 0, -1] == close(struck, rel=0.04)


@pytest.mark.parametrize("west", [-100, 0, 300, 800])
def test_a_lane_counts_by_the_share_of_its_ships_in_the_area(west):
    beside = AreaTraffic("a", shapely.box(west, 0, west + 20_000, 20_000), boats())
    found = under_power(LANE, beside)["route_area_collision"]
    assert found == close(73.60 * norm.sf(west / 200), rel=1e-3)


def test_a_lane_counts_only_between_its_ends_and_outside_holes():
    even = Mixture([Uniform(-500, 500)])
    lane = leg(
        "1", (0, 5000), (0, 15_000), reverse=LANE.forward.ships, forward=ships(0), lateral=even
    )
    hole = shapely.Polygon([(0, 6000), (500, 8000), (0, 10_000)])
    holed = AreaTraffic("a", GROUNDS - hole, boats(4 * (1 - hole.area / GROUNDS.area)))
    assert under_power(lane, holed)["route_area_collision"] == close(73.60 * 9 / 20, rel=2e-4)


@pytest.mark.parametrize("seed", range(3))
def test_cutting_an_area_into_polygons_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    seeds = shapely.multipoints(rng.uniform([-10_000, 0], [10_000, 20_000], (12, 2)))
    cells = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=GROUNDS)), GROUNDS
    )
    share = np.array([4, 1]) / GROUNDS.area
    pieces = [AreaTraffic(str(n), x, boats(share * x.area, [4, 9])) for n, x in enumerate(cells)]
    rest = (
        leg("1", (-9000, -3000), rng.uniform(0, 15_000, 2), reverse=ships(), mean=400, std=600),
        structure("bridge", -12_000, 11_000, 6000, 11_020),
        testing.shoal("bank", -14_000, 0, -11_000, 9000, depth=2),
        PILE,
    )
    whole = candidates(
        AreaTraffic("a", GROUNDS, boats([4, 1], [4, 9])), *rest, by=("kind", "obstacle")
    )
    cut = candidates(*pieces, *rest, by=("kind", "obstacle"))
    for key, expected in whole.items():
        assert cut[key] == close(expected, rel=3e-3 if "drifting" in key[0] else 1e-6), key


def test_ships_of_overlapping_polygons_meet_each_other():
    halves = [AreaTraffic(name, GROUNDS, boats(2)) for name in "ab"]
    assert under_power(LANE, *halves)["area_area_collision"] == close(48.66, rel=2e-4)
    shifted = attrs.evolve(halves[1], geometry=shapely.box(0, 0, 20_000, 20_000))
    found = under_power(LANE, halves[0], shifted)["area_area_collision"]
    assert found == close(48.66 * (1 / 4 + 1 / 4 + 1 / 4), rel=2e-4)


def test_a_structure_counts_by_part_and_by_the_share_of_its_outline_in_the_area():
    def struck(shape, water=GROUNDS):
        area = AreaTraffic("a", water, boats(water.area / 1e8))
        return under_power(LANE, area, Structure("s", shape)).get("area_allision", 0)

    twin = shapely.Point(-4000, 15_000).buffer(5, quad_segs=64)
    assert struck(PILE.geometry | twin) == close(2 * 10.39, rel=2e-4)
    assert struck(shapely.Point(10_000, 900).buffer(5, quad_segs=64)) == close(10.39 / 2, rel=2e-4)
    assert struck(PILE.geometry, GROUNDS - PILE.geometry) == close(10.39, rel=2e-4)
    assert struck(shapely.Point(10_100, 900).buffer(5)) == 0
    corner = shapely.box(0, 100, 100, 200) - shapely.box(10, 110, 100, 200)
    width = (220 + 90 * math.sqrt(2)) / math.pi + 6
    assert struck(corner) == close(10.39 * width / 16, rel=2e-4)


def test_only_ships_known_to_be_lower_pass_under():
    fleet = boats([1, 1, 1], air_draught=[9, 11, math.nan])
    deck = structure("deck", 0, 100, 500, 120, clearance=10)
    results = testing.run_model("area", scenario(LANE, AreaTraffic("a", GROUNDS, fleet), deck))
    for kind in ("area_allision", "area_drifting_allision"):
        assert results.table.where(kind=kind).sum("candidates", "ship_class").keys() == {1, 2}
    assert "area a class 2" in warning(results, "unknown air draught")


WATERS = scenario(LANE, AreaTraffic("a", GROUNDS, boats()), PILE)


def test_the_factors_are_borrowed_and_shown_as_such():
    factors = {"crossing": 2e-4, "powered_allision_cat1": 3e-4}
    results = omrat.run(WATERS, settings={"causation.factors": factors})
    assert results.totals["route_area_collision"] == close(73.60 * 2e-4, rel=2e-4)
    assert results.totals["area_allision"] == close(10.39 * 3e-4, rel=2e-4)
    shown = results.summary()["provenance"]["causation"]["factors"]
    assert shown["area_area_collision"]["follows"] == "crossing"


def test_a_rule_for_a_zone_goes_by_where_the_ships_meet(tmp_path):
    zone = wkt_box(WATERS, -11_000, -9000, 11_000, 10_000)
    rule = f'[[adjustments]]\nname = "vts"\nsource = "A test"\ndivide_by = 2\narea = "{zone}"'
    table = save(
        tmp_path / "vts.toml", f'name = "vts"\nsource = "A test"\nextends = "iala"\n{rule}'
    )
    plain = omrat.run(WATERS).totals
    watched = omrat.run(WATERS, settings={"causation.table": str(table)}).totals
    for kind, left in (
        ("route_area_collision", 0.75),
        ("area_area_collision", 0.75),
        ("area_allision", 0.5),
    ):
        assert watched[kind] == close(left * plain[kind], rel=1e-3)


def test_it_runs_alone_and_is_silent_without_area_traffic():
    assert omrat.run(WATERS, models=["area"]).totals["area_drifting_allision"] > 0
    assert "area_allision" not in omrat.run(scenario(LANE, PILE)).totals
    testing.check_model("area", WATERS)

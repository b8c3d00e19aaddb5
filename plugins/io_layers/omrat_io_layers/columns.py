"""The columns of each table, with the other names that they go by."""

from omrat_framework.gis import Columns

_FLOW = {"leg": ("leg_id",), "direction": ("dir",)}

_SHIPS: Columns = {
    "ship_type": ("type", "vessel_type"),
    "ship_group": ("group",),
    "speed_knots": ("speed", "speed_kn", "speed_kt", "speed_kts", "knots"),
    "length_m": ("length", "length_meters", "length_metres", "loa", "loa_m"),
    "length_min_m": ("length_min",),
    "length_max_m": ("length_max",),
    "beam_m": ("beam", "beam_meters", "beam_metres", "breadth", "breadth_m"),
    "draught_m": ("draught", "draught_meters", "draught_metres", "draft", "draft_m"),
    "air_draught_m": ("air_draught", "air_draft", "air_draft_m"),
}
# These become attributes of the ships, checked as numbers.
SHIP_FIGURES: Columns = {
    "displacement_t": ("displacement", "displacement_tonnes", "displacement_mt"),
    "block_coefficient": ("cb", "c_b", "block_coeff"),
    "oil_m3": (),
}
TRAFFIC: Columns = {
    **_FLOW,
    "count": ("ships_per_year", "per_year", "frequency", "frequency_ships_year", "ships"),
    **_SHIPS,
    **SHIP_FIGURES,
}
AREA_TRAFFIC: Columns = {
    "id": ("area_id",),
    "ships_present": ("present", "mean_ships_present"),
    **_SHIPS,
    **SHIP_FIGURES,
    "area_json": (),  # the attributes of the area, where other columns are those of its ships
}
LATERAL: Columns = {
    **_FLOW,
    "mean_m": ("mean",),
    "std_m": ("std", "sd", "sd_m", "sigma", "sigma_m"),
    "low_m": ("low", "min", "min_m"),
    "high_m": ("high", "max", "max_m"),
    "weight": (),
}
OFFSETS: Columns = {**_FLOW, "offset_m": ("offset",)}
TURNS: Columns = {"leg": ("from_leg",), "direction": ("dir",), "to_leg": (), "share": ()}
FLOWS: Columns = {**_FLOW, "label": (), "check_interval_s": (), "overrun_m": ()}
DEPTHS: Columns = {"id": (), "depth_m": ("depth", "drval1", "elevation", "elevation_m")}

# The size columns of the traffic table: the field of `Ships` that each fills.
MEASURES = {name: name.rpartition("_")[0] for name in _SHIPS if name.endswith(("_m", "_knots"))}
TABLES = {
    "traffic": TRAFFIC,
    "lateral": LATERAL,
    "offsets": OFFSETS,
    "turns": TURNS,
    "flows": FLOWS,
}

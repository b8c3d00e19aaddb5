"""The columns of each table, with the other names that they go by."""

from omrat_framework.gis import TRAFFIC, Columns

_FLOW = {"leg": ("leg_id",), "direction": ("dir",)}

# These columns of the traffic become attributes of the ships.
SHIP_FIGURES = ("displacement_t", "block_coefficient", "oil_m3")
AREA_TRAFFIC: Columns = {
    "id": ("area_id",),
    "ships_present": ("present", "mean_ships_present"),
    **{name: x for name, x in TRAFFIC.items() if name not in (*_FLOW, "count")},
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
MEASURES = {name: name.rpartition("_")[0] for name in TRAFFIC if name.endswith(("_m", "_knots"))}
TABLES = {
    "traffic": TRAFFIC,
    "lateral": LATERAL,
    "offsets": OFFSETS,
    "turns": TURNS,
    "flows": FLOWS,
}

"""The names that no outside plugin could ever take, by their sort.

A built-in record with any other name is newer than its hook. An outside plugin may have
had that name first, so the built-in record gives way to it. Never add a name here.
"""

RESERVED = {
    "model": {"collision", "drifting", "powered"},
    "table": {"fujii", "iala", "iwrap"},
    "adjustment": {"passenger", "pilot", "poor_visibility_10_30", "poor_visibility_3_10"},
    "fitter": {"mixture", "normal"},
    "format": {"gpkg", "grid", "iwrap", "layers", "omrat", "s57"},
    "step": {
        *("add_depths", "add_layer", "add_structures", "close_leg", "fit_lateral"),
        *("remove_structures", "scale_traffic", "snap_legs", "speed_limit"),
    },
    "method": {"detailed", "iwrap", "omrat"},
    "rescue": {"tug"},
    "analysis": {"spills", "uncertainty"},
    "output": {"csv", "gpkg", "report", "summary"},
    "executor": {"dask"},
    "command": {"ais", "compare"},
}

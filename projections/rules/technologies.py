"""The classes of technology that Manual 21 treats alike."""

HYDRO = frozenset({"pumped_storage", "hydro_storage", "run_of_river"})
WIND_AND_SOLAR = frozenset({"wind", "solar"})
STEAM_CYCLE = frozenset({"steam", "nuclear", "combined_cycle"})
TEMPERATURE_SENSITIVE = STEAM_CYCLE | {"combustion_turbine"}
STORAGE_AND_INTERMITTENT = HYDRO | {"battery"}

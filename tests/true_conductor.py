"""What a Drake conductor at 230 kV does in known weather, by linerate's IEEE 738."""

import numpy as np
import pandas as pd
from random_weather import linerate_model

MVA_PER_AMP = np.sqrt(3) * 230 / 1000
LIMIT_C = 100.0
HEAT_CAPACITY_J_MK = 1.116 * 897 + 0.5119 * 481


class TrueConductor:
    """One for each row of `time, lat, lon, azimuth_deg` and weather. A wind without a direction
    blows along it, and it gets `sunshine` times the sun of a clear sky."""

    def __init__(self, rows, sunshine=1.0):
        rows = rows.assign(
            wind_from_deg=rows.wind_from_deg.fillna(rows.azimuth_deg),
            elevation_m=rows.get("elevation_m", 0.0),
        )
        self.rows = rows.astype(dict.fromkeys(rows.select_dtypes("float32"), float))
        self.model = linerate_model(self.rows, "ieee738")
        self.sun_wm = sunshine * self.model.compute_solar_heating()

    def net_loss_wm(self, conductor_c):
        convection = self.model.compute_convective_cooling(conductor_c)
        return convection + self.model.compute_radiative_cooling(conductor_c) - self.sun_wm

    def warming_wm(self, conductor_c, amps):
        return self.model.compute_joule_heating(conductor_c, amps) - self.net_loss_wm(conductor_c)

    def rating_mva(self):
        ohm_per_m = self.model.compute_resistance(LIMIT_C, 1.0)
        return MVA_PER_AMP * np.sqrt(self.net_loss_wm(LIMIT_C) / ohm_per_m)

    def steady_c(self, amps):
        conductor_c = self.rows.air_temp_c.to_numpy() + 64.0
        for step_k in 32 / 2.0 ** np.arange(12):
            conductor_c += step_k * np.sign(self.warming_wm(conductor_c, amps))
        return conductor_c

    def after(self, conductor_c, amps, duration):
        """Its temperature once it has carried a current for a while."""
        step_s = 20
        for _ in range(int(pd.Timedelta(duration).total_seconds()) // step_s):
            warming_wm = self.warming_wm(conductor_c, amps)
            conductor_c = conductor_c + step_s * warming_wm / HEAT_CAPACITY_J_MK
        return conductor_c


def write_case(folder, spans, stations, weather, rating="", step_minutes=60, **series):
    """A case of Drake lines, each of its `spans`: `line, span, lat, lon, azimuth_deg`."""
    folder.mkdir(parents=True)
    (folder / "case.toml").write_text(
        f'format = 1\nname = "spans"\ntime_zone = "UTC"\nstep_minutes = {step_minutes}\n'
        f"[rating]\n{rating}\n"
    )
    lines = spans[["line"]].drop_duplicates()
    tables = {
        "buses": pd.DataFrame({"bus": ["A", "B"], "kv": 230}),
        "lines": lines.assign(
            from_bus="A", to_bus="B", x_pu=0.1, static_mva=408, conductor="drake"
        ),
        "spans": spans.rename(columns={"azimuth_deg": "bearing_deg"}).drop(
            columns="station", errors="ignore"
        ),
        "stations": stations,
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    for name, table in {"weather": weather, **series}.items():
        table.to_parquet(folder / f"{name}.parquet", index=False)
    return folder

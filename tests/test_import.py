"""Files as utilities have them: workbooks, grid files and weather downloads."""

import json
import pickle
import re
import subprocess
import sys
import tarfile
import zipfile
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from harness import ROOT, ampstream, replay
from matpower_files import branch, bus, gen, opf, piecewise, polynomial, write

WEATHER = ["air_temp_c", "wind_speed_ms", "wind_from_deg"]
LINES = [["line", "from_bus", "to_bus", "x_pu", "static_mva"], [7, 101, 102, 0.1, 500]]


@pytest.fixture
def pair(tmp_path):
    """Two buses and the line between them."""
    folder = tmp_path / "pair"
    folder.mkdir()
    (folder / "case.toml").write_text("format = 1\nname = 'pair'\ntime_zone = 'America/Chicago'")
    (folder / "buses.csv").write_text("bus,lat,lon\n101,30,-95.4\n102,30.1,-95.3\n")
    (folder / "lines.csv").write_text("line,from_bus,to_bus,x_pu,static_mva\n7,101,102,0.1,500\n")
    return folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def workbook(path, sheets, **options):
    """A pair in a cell is a formula and its stored result."""
    path.with_suffix(".csv").unlink(missing_ok=True)
    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yy h:mm", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, tuple):
                        sheet.write_formula(r, c, cell[0], None, cell[1])
                    else:
                        sheet.write(r, c, cell)


def test_a_case_in_workbooks_gives_the_same_results(small_case, case, tmp_path):
    for path in [*case.glob("*.csv"), *case.glob("*.parquet")]:
        table = pd.read_csv(path, dtype=str) if path.suffix == ".csv" else pd.read_parquet(path)
        for name in {"time", "issued"} & set(table):
            table[name] = pd.to_datetime(table[name], utc=True).dt.strftime("%Y-%m-%d %H:%MZ")
        with pd.ExcelWriter(path.with_suffix(".xlsx"), engine="openpyxl") as book:
            pd.DataFrame({"About": ["Exported for a study"]}).to_excel(book, sheet_name="Notes")
            table.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
            book.sheets["Data"]["A1"] = "Confidential"
        path.unlink()
    clean, saved = replay(small_case, tmp_path / "clean"), replay(case, tmp_path / "saved")
    for name in ["ratings", "forecasts", "costs"]:
        assert len(clean.sorted(name))
        pd.testing.assert_frame_equal(saved.sorted(name), clean.sorted(name))


@pytest.mark.parametrize("date_1904", [False, True])
def test_date_cells_numeric_identifiers_and_formulas(pair, tmp_path, date_1904):
    workbook(pair / "lines.xlsx", {"Sheet1": [["Lines of the north"], [], *LINES]})
    rows = [
        ["Time", 7],
        [datetime(2019, 11, 3, 0, 59, 59, 998_000), 510.5],
        [datetime(2019, 11, 3, 1), ("=B2+10", 520.5)],
        [datetime(2019, 11, 3, 2), "530,5"],
    ]
    workbook(pair / "ratings.xlsx", {"old": rows[:2], "Ratings": rows}, date_1904=date_1904)
    assert "sheet `Ratings` is read, and not `old`" in ampstream("check", pair).stdout
    ratings = replay(pair, tmp_path / "out").sorted("ratings")
    assert list(ratings.time) == list(pd.date_range("2019-11-03T06:00Z", periods=3, freq="h"))
    assert list(ratings.mva) == [510.5, 520.5, 530.5]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"north": LINES, "south": LINES}, "sheets `north`, `south` fit equally well"),
        ({"a": [LINES[0], [7, 101, 102, 0.1, "=2*250"]]}, "as if never calculated"),
        ({"a": [LINES[0], [7, 101, 102, 0.1, ("=1/0", "#DIV/0!")]]}, "row 2, column `static_mva`"),
        ({"a": [LINES[0], [datetime(2019, 1, 2), 101, 102, 0.1, 500]]}, "a time is not text"),
        ({"a": []}, "has no header"),
    ],
)
def test_a_doubtful_workbook_is_refused(pair, sheets, cause):
    workbook(pair / "lines.xlsx", sheets)
    assert cause in ampstream("check", pair, status=2).stderr


def test_merged_cells_are_refused(pair):
    (pair / "lines.csv").unlink()
    with xlsxwriter.Workbook(pair / "lines.xlsx") as book:
        sheet = book.add_worksheet()
        for r, row in enumerate([[*LINES[0], "max_mva"], LINES[1], [8, *LINES[1][1:]]]):
            sheet.write_row(r, 0, row)
        sheet.merge_range("F2:F3", 600)
    assert "row 2 has merged cells" in ampstream("check", pair, status=2).stderr


def test_a_zip_bomb_is_refused(pair):
    (pair / "lines.csv").unlink()
    with (
        zipfile.ZipFile(pair / "lines.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(513):
            part.write(bytes(1 << 20))
    assert "limit of 512 MiB" in ampstream("check", pair, status=2).stderr


def test_check_lists_the_problems_of_assets_and_series_together(pair):
    (pair / "buses.csv").write_text("bus,lat,lon\n101,130,-95\n102,30,-95\n")
    (pair / "weather.csv").write_text("time,station,air_temp_c\n2019-01-01,a,290\n")
    (pair / "ratings.csv").write_text("time,7,remark\n2019-01-01,500,dry\nsoon,high,wet\n")
    message = ampstream("check", pair, status=2).stderr
    assert "4 problems" in message
    assert all(part in message for part in ["`lat`", "kelvin", "`soon`", "`high`"])


def test_isd_lite_gives_the_weather_of_the_texas_case(data, pair):
    texas = pd.read_parquet(data / "tx123-2019" / "weather.parquet")
    airports = {"houston": ("722430", "29.984,-95.361"), "amarillo": ("723630", "35.22,-101.717")}
    for name, (number, at) in airports.items():
        [file] = (data / "native" / "isd-lite").glob(f"{number}-*")
        ampstream("import", "isd-lite", file, "--case", pair, "--station", name, "--at", at)
    ours = pd.read_csv(pair / "weather.csv", parse_dates=["time"]).set_index(["time", "station"])
    # The Texas case runs six hours into 2020, and keeps the direction 0 of a calm.
    theirs = texas[texas.station.isin(airports) & (texas.time < "2020-01-01T00:00Z")]
    theirs = theirs.set_index(["time", "station"])[WEATHER].dropna(how="all")
    theirs.loc[theirs.wind_speed_ms == 0, "wind_from_deg"] = np.nan
    assert len(theirs) > 17_400
    np.testing.assert_allclose(ours.loc[theirs.index, WEATHER], theirs, rtol=0, atol=1e-9)
    ampstream("check", pair)


def download(path, temperatures=(50, 59, 68), **changes):
    """A made-up answer of Open-Meteo."""
    units = {"temperature_2m": "°F", "wind_speed_10m": "km/h", "shortwave_radiation": "W/m²"}
    hourly = {
        "time": [f"2019-07-01T{hour}:00" for hour in (10, 11, 12)],
        "temperature_2m": temperatures,
        "wind_speed_10m": [9, 18, 36],
        "shortwave_radiation": [300, 400, 500],
    }
    place = {"latitude": 30.0, "longitude": -95.4, "utc_offset_seconds": -21600}
    path.write_text(json.dumps(place | {"hourly_units": units, "hourly": hourly} | changes))
    return path


def test_an_import_keeps_what_the_case_has(pair, tmp_path):
    stations = "Station;Lat;Lon;Name\nmast;30,1;-95,3;=Hill\n"
    weather = "time;station;air_temp_c;humidity\n13.06.2019 07:00;mast;21,5;80\n"
    (pair / "stations.csv").write_text(stations)
    (pair / "weather.csv").write_text(weather)
    command = ["import", "open-meteo", download(tmp_path / "a.json"), "--case", pair, "--history"]
    ampstream(*command, "--station", "=cell")
    assert (pair / "stations.csv").read_text().splitlines() == [
        "station,lat,lon,weather_model,Name",
        "mast,30.1,-95.3,false,'=Hill",
        "'=cell,30,-95.4,true,",
    ]
    assert (pair / "weather.csv").read_text().splitlines()[1:] == [
        "2019-06-13T12:00:00Z,mast,21.5,,,",
        "2019-07-01T15:00:00Z,'=cell,,,,300",
        "2019-07-01T16:00:00Z,'=cell,10,2.5,,400",
        "2019-07-01T17:00:00Z,'=cell,15,5,,500",
        "2019-07-01T18:00:00Z,'=cell,20,10,,",
    ]
    assert (pair / "originals" / "weather.csv").read_text() == weather

    before = contents(pair)
    assert "weather: 0. New stations: 0" in ampstream(*command, "--station", "=cell").stdout
    download(tmp_path / "a.json", temperatures=(50, 59, 77))
    assert "already 20, and not 25" in ampstream(*command, "--station", "=cell", status=2).stderr
    download(tmp_path / "b.json", latitude=35.0)
    far = [*command[:2], tmp_path / "b.json", *command[3:], "--station", "mast"]
    assert "km from this weather" in ampstream(*far, status=2).stderr
    assert contents(pair) == before
    assert "replaced: 1" in ampstream(*command, "--station", "=cell", "--replace").stdout


def test_a_forecast_needs_its_issue_and_starts_there(pair, tmp_path):
    command = ["import", "open-meteo", download(tmp_path / "a.json"), "--case", pair]
    assert "--history" in ampstream(*command, status=2).stderr
    assert "no weather" in ampstream(*command, "--issued", "2019-07-02", status=2).stderr
    ampstream(*command, "--issued", "2019-07-01T12:00")
    ampstream(*command, "--issued", "2019-07-01T13:00")
    forecast = pd.read_csv(pair / "weather_forecast.csv")
    assert list(forecast.issued.str[11:13] + forecast.time.str[11:13]) == ["1717", "1718", "1818"]
    assert set(forecast.station) == {"30.000N_95.400W"}
    ampstream("check", pair)


def test_one_bad_file_stops_them_all(pair, tmp_path):
    before = contents(pair)
    files = [download(tmp_path / "a.json"), download(tmp_path / "b.json", (50, 59, 290))]
    done = ampstream("import", "open-meteo", *files, "--case", pair, "--history", status=2)
    assert "b.json: `temperature_2m` at 2019-07-01T12:00" in done.stderr
    assert contents(pair) == before


def test_every_pglib_file_becomes_a_valid_case(data, tmp_path):
    files = sorted((data / "pglib").glob("*.m"))
    assert files
    for file in files:
        ampstream("import", "matpower", file, "--out", tmp_path / file.stem)
        ampstream("check", tmp_path / file.stem)


def assert_replays_at_the_optimum(file, model, folder):
    """With the file's own demand, and the constant costs that the import says it left out."""
    optimum, case, load = opf(file, model), folder / "case", folder / "load.csv"
    total_mw = sum(row["demand_mw"] for row in optimum["buses"])
    times = pd.date_range("2019-01-01", periods=3, freq="h")
    pd.DataFrame({"time": times, "total_mw": total_mw}).to_csv(load, index=False)
    command = ["import", "matpower", file, "--dc-model", model, "--out", case, "--load", load]
    constants = re.findall(r"constant costs of (\S+)", ampstream(*command).stdout)
    cost = replay(case, folder / "out", "--policy=oracle").sorted("costs").total_cost.iloc[-1]
    assert cost + sum(map(float, constants)) == pytest.approx(optimum["objective"], rel=1e-6)


@pytest.mark.parametrize("model", ["matpower", "powermodels"])
@pytest.mark.parametrize("name", ["case3_lmbd", "case24_ieee_rts", "case118_ieee__api"])
def test_an_imported_grid_costs_what_opf_finds(data, tmp_path, name, model):
    assert_replays_at_the_optimum(data / "pglib" / f"pglib_opf_{name}.m", model, tmp_path)


@pytest.mark.parametrize(
    "tables",
    [
        {"gencost": [piecewise((10, 105), (40, 405), (90, 2405)), polynomial(30, 0)]},
        {
            "gencost": [polynomial(10, 0), piecewise((-50, -950), (-20, -800), (0, 0))],
            "gen": [gen(1), gen(2, 0, -50)],
        },
        {"branch": [branch(1, 2, 90, angles=(-2, 2))], "base_mva": 50},
        {"branch": [branch(1, 2, 80), branch(1, 2, x=-0.4)]},
        {"gen": [gen(1, 1e8, -1e8), gen(2, "Inf")], "branch": [branch(1, 2, 1e9)]},
        {"bus": [bus(1), bus(2, 100), bus(3, 10)], "branch": [branch(1, 3)]},
    ],
    ids=["piecewise", "dispatchable load", "angle limit", "negative x", "huge bounds", "islands"],
)
def test_an_imported_pitfall_costs_what_opf_finds(tmp_path, tables):
    assert_replays_at_the_optimum(write(tmp_path, **tables), "matpower", tmp_path)


PITFALLS = """function mpc = pitfalls
mpc.baseMVA = 50;
mpc.bus = [1 3 0 0 0 0 1 1 0 230; 2 1 90 0 0 0 1 1 0 0; 3 4 0 0 0 0 1 1 0 230];
mpc.gen = [1 0 0 0 0 1 100 0 50 0; 1 0 0 0 0 1 100 1 100 0];
mpc.branch = [
    1 2 0 0.1 0   0 0 0 0   0 1
    1 2 0 0.1 0 100 0 0 0.9 5 1
    1 2 0 0.1 0 100 0 0 0   0 0
    1 3 0 0.1 0 100 0 0 0   0 1
];
mpc.gencost = [2 0 0 2 9 0 0 0 0 0; 1 0 0 3 0 0 50 500 100 2000];
mpc.bus_name = {'=North'; 'South'; 'Off'};
"""


def test_matpower_pitfalls_are_carried_over_or_named(tmp_path):
    file, places, case = tmp_path / "grid.m", tmp_path / "places.csv", tmp_path / "case"
    file.write_text(PITFALLS)
    command = ["import", "matpower", file, "--out", case, "--buses", places]
    places.write_text("bus,lat,lon\n1,30,-95\n9,31,-96\n")
    assert "`9` is no bus number" in ampstream(*command, status=2).stderr
    assert not case.exists()
    places.write_text("bus,lat,lon\n1,30,-95\n")
    notes = ampstream(*command).stdout
    for note in ["no limit: `L1`", "the flows: `L2`", "`L3`, `L4`", "ramp: `G2`"]:
        assert note in notes
    rows = {path.stem: path.read_text().splitlines()[1:] for path in case.glob("*.csv")}
    assert rows == {
        "buses": ["B1,'=North,30,-95,230", "B2,South,,,"],
        "lines": ["L1,B1,B2,0,0.2,1000,1000", "L2,B1,B2,0,0.18,100,100"],
        "generators": ["G2_1,B1,controllable,,0,50,,10,0", "G2_2,B1,controllable,,0,50,,30,0"],
    }
    assert "is in the way" in ampstream(*command, status=2).stderr


def convert_texas(source, out):
    command = [sys.executable, ROOT / "scripts" / "tx123bt.py", source, "--out", out]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_published_files_rebuild_the_texas_case(data, tmp_path):
    with tarfile.open(data / "native" / "tx123bt-2019.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    done = convert_texas(tmp_path / "SCUC_Hourly-DLR", tmp_path / "case")
    assert done.returncode == 0, done.stderr
    folders = [tmp_path / "case", data / "tx123-2019"]
    for name in ["ratings", "load", "renewables", "renewables_forecast"]:
        ours, theirs = (pd.read_parquet(folder / f"{name}.parquet") for folder in folders)
        assert ours.equals(theirs), name
    for name in ["buses", "lines", "generators"]:
        ours, theirs = (pd.read_csv(folder / f"{name}.csv") for folder in folders)
        if name == "generators":
            # The reference rounds the capacity of five plants up, by one in the last digit.
            excess_mw = (theirs.pop("pmax_mw") - ours.pop("pmax_mw")).round(6)
            assert list(excess_mw[excess_mw != 0]) == [0.01] * 5
        assert ours.equals(theirs), name


def test_the_converter_runs_no_code_from_the_network_file(tmp_path):
    (tmp_path / "123bus_case_final.pkl").write_bytes(pickle.dumps(print))
    done = convert_texas(tmp_path, tmp_path / "case")
    assert done.returncode == 2
    assert "builtins.print, which is refused" in done.stderr

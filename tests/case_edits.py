"""Edits of a case folder, as an engineer would make them to its tables."""

import pandas as pd

KEYS = {"buses": "bus", "lines": "line", "generators": "generator", "stations": "station"}
KEYS |= {"cables": "cable", "farms": "farm"}


def read(case, table):
    return pd.read_csv(case / f"{table}.csv", dtype=str, index_col=KEYS[table])


def rewrite(case, table, change):
    change(read(case, table)).to_csv(case / f"{table}.csv")


def add(case, table, name, **cells):
    """A new first row, so that every other row gets another number."""
    row = pd.DataFrame(cells, index=pd.Index([name], name=KEYS[table]))
    rewrite(case, table, lambda rows: pd.concat([row, rows]))


def edit(case, table, name, **cells):
    rows = read(case, table)
    for column, value in cells.items():
        rows[column] = rows.get(column, "")
        rows.loc[name, column] = str(value)
    rows.to_csv(case / f"{table}.csv")


def remove(case, table, name):
    """The row, and the asset's readings."""
    rewrite(case, table, lambda rows: rows.drop(name))
    for path in case.glob("*.parquet"):
        series = pd.read_parquet(path).drop(columns=name, errors="ignore")
        if KEYS[table] in series:
            series = series[series[KEYS[table]] != name]
        series.to_parquet(path, index=False)


def reorder(case, *tables):
    for table in tables:
        rewrite(case, table, lambda rows: rows.sample(frac=1, random_state=1))


def configure(case, old, new):
    path = case / "case.toml"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))

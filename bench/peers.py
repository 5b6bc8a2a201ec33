"""The same jobs in Polars and DuckDB, each run as a process of its own: peers.py JOB [ARGUMENT]."""

import sys

HOUR = 3_600_000_000
WINDOWS = {"1h": HOUR, "1d": 24 * HOUR, "7d": 7 * 24 * HOUR, "30d": 30 * 24 * HOUR}


def polars_windows() -> None:
    """All users lie end to end on one integer axis, so a window is one rolling pass. Grouping takes twice as long."""
    import polars as pl

    spine = pl.scan_parquet("spine.parquet")
    rows = pl.concat([pl.scan_parquet("events.parquet"), spine], how="diagonal")
    offset = pl.col("ts").dt.epoch("us") - pl.col("ts").dt.epoch("us").min()
    lane = pl.col("user_id").cast(pl.Categorical).to_physical().cast(pl.Int64)
    stride = offset.max() + 2 * WINDOWS["30d"]
    amount = pl.col("amount").cast(pl.Float64)
    line = rows.select(
        "row_id",
        position=(lane - lane.max() // 2) * stride + offset,
        event=amount.is_not_null().cast(pl.Int64),
        addend=amount.fill_null(0),
        candidate=amount.fill_null(float("-inf")),
    ).sort("position")
    rolled: list[pl.Expr] = []
    finished: list[pl.Expr] = []
    for name, micros in WINDOWS.items():
        size = f"{micros}i"
        count, total, largest = (f"{aggregate}_{name}" for aggregate in ("count", "sum", "max"))
        rolled += [
            pl.col("event").rolling_sum_by("position", size, closed="left").fill_null(0).alias(count),
            pl.col("addend").rolling_sum_by("position", size, closed="left").alias(total),
            pl.col("candidate").rolling_max_by("position", size, closed="left").alias(largest),
        ]
        values = [pl.col(total), (pl.col(total) / pl.col(count)).alias(f"avg_{name}"), pl.col(largest)]
        finished += [pl.col(count), *(pl.when(pl.col(count) > 0).then(value) for value in values)]
    answers = line.select("row_id", *rolled).drop_nulls("row_id").select("row_id", *finished)
    spine.join(answers, on="row_id", maintain_order="left").collect().write_parquet("peer.parquet", compression="snappy")


def polars_asof() -> None:
    import polars as pl

    events = pl.scan_parquet("events.parquet").rename({"amount": "latest"}).sort("ts", maintain_order=True)
    spine = pl.scan_parquet("spine.parquet").sort("ts")
    joined = spine.join_asof(events, on="ts", by="user_id", allow_exact_matches=False, check_sortedness=False)
    joined.sort("row_id").collect().write_parquet("peer.parquet", compression="snappy")


def duck(statement: str) -> None:
    import duckdb

    duckdb.sql(f"SET enable_progress_bar = false; {statement}")


def duckdb_asof() -> None:
    duck("""COPY (SELECT spine.*, events.amount AS latest FROM 'spine.parquet' AS spine
                  ASOF LEFT JOIN 'events.parquet' AS events ON spine.user_id = events.user_id AND spine.ts > events.ts
                  ORDER BY row_id) TO 'duckdb.parquet'""")


def compare(path: str) -> None:
    """Fails if a cell differs from Polars's by more than its running sums drift."""
    import polars as pl
    from polars.testing import assert_frame_equal

    ours, theirs = pl.read_parquet(path), pl.read_parquet("peer.parquet")
    assert_frame_equal(ours, theirs, check_dtypes=False, rel_tol=1e-8, abs_tol=1e-5)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])

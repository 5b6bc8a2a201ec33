"""Writes a workload's events.parquet and spine.parquet into the current folder: datasets.py NAME SCALE."""

import sys
from pathlib import Path

import duckdb

FLIGHTS = Path(__file__).resolve().parents[1] / "node_modules/vega-datasets/data/flights-3m.parquet"
DAYS = 90


def uniform(salt: int) -> str:
    """A repeatable number in [0, 1) for row i."""
    return f"(hash(i * 8 + {salt}) % 1000000007 / 1000000007)"


def synthetic(rows: int, users: int, hot_share: float, salt: int) -> str:
    # Cubing skews activity: the busiest 1% of users have a fifth of the events.
    user = f"if({uniform(salt)} < {hot_share}, 0, floor({uniform(salt + 1)} ** 3 * {users})::BIGINT)"
    time = f"TIMESTAMP '2024-01-01' + to_milliseconds(floor({uniform(salt + 2)} * {DAYS} * 86400000)::BIGINT)"
    amount = f"round({uniform(salt + 3)} * 200, 2)"
    return f"SELECT 'user_' || {user} AS user_id, {time} AS ts, {amount} AS amount, i FROM range({rows}) AS t(i)"


def write(name: str, scale: float) -> None:
    if name == "flights":
        events = f"SELECT origin AS user_id, date::TIMESTAMP AS ts, delay AS amount FROM '{FLIGHTS}'"
        spine = "SELECT user_id, ts, row_number() OVER () AS row_id FROM 'events.parquet'"
    else:
        users, hot_share = int(100_000 * scale), 0.5 if name == "hot" else 0
        events = f"SELECT * EXCLUDE (i) FROM ({synthetic(int(10_000_000 * scale), users, hot_share, 0)}) ORDER BY ts"
        # Every tenth row is exactly a day after an event of its own user, on the edge of a window.
        spine = f"""
            SELECT if(i % 10 = 0, e.user_id, s.user_id) AS user_id,
                   if(i % 10 = 0, e.ts + INTERVAL 1 DAY, s.ts) AS ts, i AS row_id
            FROM ({synthetic(int(1_000_000 * scale), users, hot_share, 4)}) AS s
            JOIN ({synthetic(int(1_000_000 * scale), users, hot_share, 0)}) AS e USING (i) ORDER BY i"""
    duckdb.sql("SET enable_progress_bar = false")
    duckdb.sql(f"COPY ({events}) TO 'events.parquet' (DICTIONARY_SIZE_LIMIT 100000)")
    duckdb.sql(f"COPY ({spine}) TO 'spine.parquet'")


if __name__ == "__main__":
    write(sys.argv[1], float(sys.argv[2]))

"""Times whole processes, and prints each figure as a ratio to a peer in the same run. docs/performance.md explains."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from peers import WINDOWS

BENCH = Path(__file__).resolve().parent
HINDCAST = ["node", str(BENCH.parent / "dist/hindcast.cjs")]
ROLES = ["--entity", "user_id", "--time", "ts"]
FROM_FILES = ["--events", "events.parquet", *ROLES]
FROM_LAKE = ["--lake", "lake"]
SIXTEEN = [f"{name}_{w} = {name}(events.amount) OVER {w}" for w in WINDOWS for name in ("count", "sum", "avg", "max")]


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: int

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.megabytes:5} MB"


def run(command: list[str]) -> Cost:
    with tempfile.TemporaryFile() as errors:
        started = time.monotonic()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - started
        if status != 0:
            errors.seek(0)
            sys.exit(f"{' '.join(command[:5])} failed:\n{errors.read().decode()}")
    return Cost(seconds, usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10))


def script(name: str, *arguments: str) -> list[str]:
    """Python work runs apart too, because a child's peak memory starts from its parent's."""
    return [sys.executable, "-B", str(BENCH / f"{name}.py"), *arguments]


def sql(statement: str) -> list[str]:
    return script("peers", "duck", statement)


def features(definitions: list[str], source: list[str], out: str = "out.parquet", spine: str = "spine") -> list[str]:
    flags = [f"--feature={definition}" for definition in definitions]
    return [*HINDCAST, "features", "--spine", f"{spine}.parquet", *flags, *source, "--out", out]


def ingest(file: str, lake: str) -> list[str]:
    return [*HINDCAST, "ingest", "events", file, *ROLES, "--lake", lake]


@dataclass(frozen=True)
class Bench:
    runs: int
    scale: float

    def data(self, name: str, scale: float = 1) -> None:
        run(script("datasets", name, str(scale * self.scale)))

    def best(self, commands: dict[str, list[str]], reset: Callable[[], object] = lambda: None) -> dict[str, Cost]:
        """The commands take turns, so that a busy spell slows them all."""
        rounds = []
        for _ in range(self.runs):
            reset()
            rounds.append({name: run(command) for name, command in commands.items()})
        return {name: min(costs[name] for costs in rounds) for name in commands}

    def versus(self, workload: str, definitions: list[str], peers: list[str]) -> None:
        self.data(workload)
        run(ingest("events.parquet", "lake"))
        ours = {"files": FROM_FILES, "lake": FROM_LAKE}
        commands = {name: features(definitions, source, f"{name}.parquet") for name, source in ours.items()}
        costs = self.best({peer: script("peers", peer) for peer in peers} | commands)
        for name in ours:
            run(script("peers", "compare", f"{name}.parquet"))
        fastest = min(costs[peer] for peer in peers)
        for name, cost in costs.items():
            print(f"  {name:16}{cost}  {fastest.seconds / cost.seconds:.2f}x the fastest peer")

    def relative(self, costs: dict[str, Cost]) -> None:
        base, first = next(iter(costs.items()))
        for name, cost in costs.items():
            print(f"  {name:24}{cost}  {cost.seconds / first.seconds:.2f} of {base}")

    def windows(self) -> None:
        self.versus("windows", SIXTEEN, ["polars_windows"])

    def hot(self) -> None:
        self.versus("hot", SIXTEEN, ["polars_windows"])

    def flights(self) -> None:
        self.versus("flights", SIXTEEN, ["polars_windows"])

    def asof(self) -> None:
        self.versus("windows", ["latest = LAST(events.amount) OVER ALL"], ["polars_asof", "duckdb_asof"])

    def length(self) -> None:
        self.data("windows")
        for name in ("SUM", "MIN", "MAX", "VARIANCE", "COUNT_DISTINCT"):
            jobs = {f"{name} {w}": features([f"x = {name}(events.amount) OVER {w}"], FROM_FILES) for w in ("1h", "30d")}
            self.relative(self.best(jobs))

    def small(self) -> None:
        Path("events.csv").write_text("user_id,ts,amount\n" + "".join(f"a,2024-05-0{n},{n}\n" for n in (1, 2, 3)))
        run(sql("COPY (FROM 'events.csv') TO 'spine.parquet'; COPY (FROM 'events.csv') TO 'events.parquet'"))
        csv = [*HINDCAST, "features", "--spine", "events.csv", "--events", "events.csv", *ROLES, "-f", SIXTEEN[5]]
        jobs = {"node -e 0": ["node", "-e", "0"], "three rows of CSV": csv}
        self.relative(self.best(jobs | {"three rows of Parquet": features(SIXTEEN[5:6], FROM_FILES)}))

    def wide(self) -> None:
        self.data("windows", 0.1)
        run(sql("COPY (FROM 'spine.parquet' LIMIT 17000) TO 'short.parquet'"))
        names = ("count", "sum", "avg", "min", "max")
        thousand = [f"{name}_{n} = {name}(events.amount) OVER {3 * n}h" for n in range(1, 201) for name in names]
        jobs = {f"{len(some)} features": features(some, FROM_FILES, spine="short") for some in (SIXTEEN, thousand)}
        self.relative(self.best(jobs))

    def csv(self) -> None:
        self.data("windows")
        run(sql("COPY (FROM 'events.parquet') TO 'events.csv'"))
        peer = sql("COPY (FROM 'events.csv' ORDER BY user_id, ts) TO 'sorted.parquet'")
        jobs = {"DuckDB's sort": peer, "ingest": ingest("events.csv", "lake")}
        self.relative(self.best(jobs, lambda: shutil.rmtree("lake", ignore_errors=True)))

    def day(self) -> None:
        self.data("windows")
        for name, rows in (("old", "events.parquet' WHERE ts <"), ("new", "events.parquet' WHERE ts >=")):
            run(sql(f"COPY (FROM '{rows} '2024-03-30') TO '{name}.parquet'"))
        run(sql("COPY (FROM 'spine.parquet' WHERE ts::DATE = '2024-02-15') TO 'day.parquet'"))
        run(ingest("old.parquet", "before"))

        def reset() -> None:
            for lake in ("empty", "lake"):
                shutil.rmtree(lake, ignore_errors=True)
            shutil.copytree("before", "lake")

        adding = {"a day to an empty lake": ingest("new.parquet", "empty"), "to 89 days": ingest("new.parquet", "lake")}
        self.relative(self.best(adding, reset))
        self.relative(self.best({name: features(SIXTEEN[:4], FROM_LAKE, spine=name) for name in ("spine", "day")}))

    def large(self) -> None:
        costs: dict[str, Cost] = {}
        for scale in (1, 10):
            self.data("windows", scale)
            costs |= self.best({f"scale {scale}": features(SIXTEEN, FROM_FILES)})
        self.relative(costs)


def main() -> None:
    usual = ["windows", "hot", "flights", "asof", "length", "small", "wide", "csv", "day"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=usual, help=f"any of {', '.join(usual)}, and large")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1)
    options = parser.parse_args()
    if unknown := set(options.names) - {*usual, "large"}:
        parser.error(f"there is no benchmark {unknown.pop()}")
    for name in options.names:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            getattr(Bench(options.runs, options.scale), name)()
            os.chdir(BENCH)


if __name__ == "__main__":
    main()

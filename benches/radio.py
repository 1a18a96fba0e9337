"""Compares CSN's IEEE 802.15.4 with ns-3's lr-wpan, in results and in speed.

`radio.py CSN` runs every point of peers/lrwpan/reference.csv, and fails if a mean differs by more
than its tolerance. `--plot FILE` draws them. `--speed LRWPAN` times both tools instead, where LRWPAN
is the binary of peers/lrwpan/main.cc.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from parity import Point, panels

HERE = Path(__file__).resolve().parent
PARAMS = {"bytes": "payload", "d": "distance"}
SHARES = {"delivery", "access_failures", "duplicates", "reach", "tx_per_node"}
SHARE_TOLERANCE, RELATIVE_TOLERANCE = 0.04, 0.07
TITLES = {
    "delivery": "Share delivered",
    "latency_ms": "Latency (ms)",
    "access_failures": "Share dropped on a busy channel",
    "tx_per_packet": "Frames for each message",
    "reach": "Reach of a flood",
    "rx_per_tx": "Receptions of a beacon",
}
# The side of the grid, the seconds, and whether ns-3 can run it in reasonable time.
SIZES = [(10, 500, True), (32, 30, True), (316, 5, False)]


def build(csn: Path, scenario: str, scratch: Path) -> Path:
    binary = scratch / scenario
    if not binary.exists():
        subprocess.run([csn, "build", HERE / f"radio/{scenario}.csn", "-o", binary], check=True)
    return binary


def metrics(binary: Path, params: Mapping[str, str], seed: int) -> dict[str, float]:
    summary = binary.with_suffix(".json")
    sets = [f"--set={name}={value}" for name, value in params.items()]
    command = [str(binary), *sets, f"--seed={seed}", "--format=jsonl", f"--summary={summary}"]
    records = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    found: dict[str, float] = json.loads(summary.read_text())["metrics"]
    if "floods" in params:
        last_delays = dict(json.loads(record)["values"] for record in records)
        found["last_ms"] = sum(last_delays.values()) / int(params["floods"])
    return found


def points(csn: Path, scratch: Path) -> Iterator[Point]:
    rows_of = defaultdict(list)
    for row in csv.DictReader((HERE / "peers/lrwpan/reference.csv").read_text().splitlines()):
        rows_of[row["scenario"], row["args"], int(row["seeds"])].append(row)
    for (scenario, args, seeds), rows in rows_of.items():
        pairs = (arg.split("=") for arg in args.split())
        params = {PARAMS.get(name, name): value for name, value in pairs}
        binary = build(csn, scenario, scratch)
        runs = [metrics(binary, params, seed) for seed in range(1, seeds + 1)]
        for row in rows:
            mean = statistics.fmean(run[row["metric"]] for run in runs)
            yield Point(scenario, args, row["metric"], float(row["mean"]), mean)


def difference(point: Point) -> float:
    """Absolute for a share, and relative for the rest."""
    return abs(point.csn - point.peer) / (1 if point.metric in SHARES else point.peer)


def validate(found: Sequence[Point]) -> bool:
    holds = True
    for name, is_share, tolerance in [
        ("shares", True, SHARE_TOLERANCE),
        ("other figures", False, RELATIVE_TOLERANCE),
    ]:
        some = [point for point in found if (point.metric in SHARES) == is_share]
        worst = max(some, key=difference)
        print(f"{len(some)} {name} differ by at most {difference(worst):.3f}: {worst}")
        holds &= difference(worst) <= tolerance
    return holds


def processor_seconds(command: Sequence[str | Path]) -> float:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return usage.ru_utime + usage.ru_stime


def time_both(beacon: Path, lrwpan: Path, turns: int) -> None:
    for side, seconds, has_peer in SIZES:
        size = [f"side={side}", f"seconds={seconds}"]
        commands: list[list[str | Path]] = [
            [beacon, "--quiet", "--threads=1", *(f"--set={it}" for it in size)]
        ]
        commands += [[lrwpan, "beacon", *size]] if has_peer else []
        runs = [[processor_seconds(command) for command in commands] for _ in range(turns)]
        own, *peer = map(statistics.median, zip(*runs, strict=True))
        line = f"{' '.join(size)}: CSN {own:.3f} s, {own * 1e6 / side**2 / seconds:.2f} us a frame"
        print(line + "".join(f"; ns-3 {it:.1f} s, {it / own:.0f} times as long" for it in peer))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("csn", type=Path)
    parser.add_argument("--plot", type=Path, metavar="FILE")
    parser.add_argument("--speed", type=Path, metavar="LRWPAN")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.speed:
            time_both(build(options.csn, "beacon", Path(scratch)), options.speed, options.turns)
            return
        found = list(points(options.csn, Path(scratch)))
    if options.plot:
        options.plot.write_text(panels(found, TITLES))
    sys.exit(not validate(found))


if __name__ == "__main__":
    main()

"""Builds CSN and its peers, times them, and prints the tables of docs/performance.md."""

import argparse
import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

import plot
from timing import Command, Timing, in_turns, once

HERE = Path(__file__).resolve().parent
OUT = Path(os.environ.get("CARGO_TARGET_DIR", HERE.parent / "target")).resolve()
CSN = OUT / "release" / "csn"
PEERS = OUT / "peers"
TURNS = 7

# The side and the count that the peers take.
STANDARD = {"gradient": ("300", "40"), "gossip": ("100", "400"), "collect": ("45", "0")}
# The same, and the workload that says it with timers, `sender` and `to`.
PROTOCOLS = {
    "trickle": ("100", "600", "trickle_timers"),
    "routing": ("100", "30", "routing_addressed"),
}
SHAPES = ["scatter", "dense", "moving", "keys", "deploy", "sleepers", "records", "parents"]
METRICS = {
    "gossip": 'metric usual = (mean: get["sum"]); metric hottest = (max: spent);',
    "records": "metric n = (count reading); metric usual = (mean reading: value);"
    "metric high = (p99 reading: value);",
}

Row = Iterable[str]


def source(workload: str) -> Path:
    return HERE / "workloads" / f"{workload}.csn"


@cache
def binary(workload: str, *flags: str) -> Path:
    path = OUT / "workloads" / "".join([workload, *flags])
    path.parent.mkdir(exist_ok=True)
    subprocess.run([CSN, "build", source(workload), *flags, "-o", path], check=True)
    return path


def options(threads: int | None, params: str) -> list[str]:
    chosen = [f"--threads={threads}"] if threads else []
    return ["--quiet", *chosen, *(f"--set={param}" for param in params.split())]


def native(workload: str, threads: int | None = 1, params: str = "") -> Command:
    return [binary(workload), *options(threads, params)]


def summary(command: Command) -> dict[str, int]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "summary.json")
        once([*command, "--summary", path])
        figures: dict[str, int] = json.loads(path.read_text())
    return figures


def duration(timing: Timing) -> str:
    return f"{timing.seconds * 1000:.0f} ms" if timing.seconds < 1 else f"{timing.seconds:.2f} s"


def memory(timing: Timing) -> str:
    return f"{timing.mebibytes:.0f} MiB"


def ratio(over: Timing, under: Timing) -> str:
    return f"{over.seconds / under.seconds:.{1 if over.seconds > 3 * under.seconds else 2}f}"


def peers() -> Iterator[Row]:
    subprocess.run(["bash", HERE / "peers" / "build.sh", PEERS], check=True, capture_output=True)
    yield "Workload|CSN|Hand-written|NeXosim|ns-3|SimPy|CSN over hand-written".split("|")
    times = {}
    for workload, size in STANDARD.items():
        others = [["limit"], ["nexosim", "1"], ["nexosim", "2"], ["ns3"], ["simpy"]]
        commands: list[Command] = [[PEERS / it[0], workload, *size, *it[1:]] for it in others]
        csn, limit, *nexosims, ns3, simpy = in_turns([native(workload), *commands], 2 * TURNS + 1)
        counts = summary(native(workload))
        result = float(csn.last_line.rpartition("=")[2])
        line = f"broadcasts={counts['broadcasts']} delivered={counts['delivered']} result="
        for peer in [limit, *nexosims, ns3, simpy]:
            if not peer.last_line.startswith(line) or (
                abs(float(peer.last_line.removeprefix(line)) - result) > 1e-6
            ):
                raise SystemExit(f"{workload}: CSN has {line}{result}, a peer {peer.last_line}")
        nexosim = min(nexosims, key=lambda timing: timing.seconds)
        slower = [f"{duration(peer)} ({ratio(peer, csn)}×)" for peer in [nexosim, ns3, simpy]]
        yield [workload, duration(csn), duration(limit), *slower, ratio(csn, limit)]
        tools = {"CSN": csn, "hand-written": limit, "NeXosim": nexosim, "ns-3": ns3, "SimPy": simpy}
        times[workload] = {tool: timing.seconds for tool, timing in tools.items()}
    (HERE.parent / "docs" / "performance.svg").write_text(plot.bars(times))


def protocols() -> Iterator[Row]:
    subprocess.run(["bash", HERE / "peers" / "build.sh", PEERS], check=True, capture_output=True)
    yield "Workload|CSN|Hand-written|CSN over hand-written|With timers, `sender`, `to`".split("|")
    for workload, (side, count, variant) in PROTOCOLS.items():
        by_hand: Command = [PEERS / "protocols", workload, side, count]
        timings = in_turns([native(workload), by_hand, native(variant)], TURNS)
        if len({timing.last_line.rpartition("=")[2] for timing in timings}) > 1:
            raise SystemExit(f"{workload}: results differ: {[it.last_line for it in timings]}")
        csn, limit, plainer = timings
        yield [workload, duration(csn), duration(limit), ratio(csn, limit), duration(plainer)]


def threads() -> Iterator[Row]:
    yield "Workload|1 thread|2 threads|Speed-up|Default|Default over best".split("|")
    for workload, params in [
        ("gradient", "side=15 count=12000"),
        ("gossip", "side=15 count=12000"),
        ("gradient", "side=30 count=2000"),
        ("gossip", "side=30 count=4000"),
        ("collect", "side=45"),
        ("dense", ""),
        ("gossip", "side=100"),
        ("gradient", "side=300"),
        ("sleepers", "minutes=100"),
        ("sparse", ""),
        ("sparse", "latency=1ms period=60s count=50"),
        ("routing", ""),
        ("trickle", "side=300 count=60"),
        ("gossip", "side=500 count=100"),
        ("gradient", "side=1000"),
    ]:
        one, two, default = in_turns([native(workload, n, params) for n in (1, 2, None)], TURNS)
        best = min(one, two, key=lambda timing: timing.seconds)
        figures = [duration(one), duration(two), ratio(one, two), duration(default)]
        yield [f"{workload} {params}".strip(), *figures, ratio(default, best)]


def growth() -> Iterator[Row]:
    yield "Workload|Ten times the|From|To|A delivery|Peak memory".split("|")
    for workload, what, sizes in [
        ("gradient", "sensors", ["side=316", "side=1000"]),
        ("gossip", "sensors", ["side=100 count=400", "side=316 count=400"]),
        ("scatter", "sensors", ["sensors=30000", "sensors=300000"]),
        ("deploy", "floods", ["count=30", "count=300"]),
        ("gossip", "floods", ["flooding=scoped count=100", "flooding=scoped count=1000"]),
        ("sleepers", "timers", ["minutes=20", "minutes=200"]),
        ("records", "records", ["count=100", "count=1000"]),
    ]:
        commands = [native(workload, 1, size) for size in sizes]
        timings = in_turns(commands, 3)
        delivered = [summary(command)["delivered"] for command in commands]
        each = [f"{1e9 * t.seconds / n:.1f} ns" for t, n in zip(timings, delivered) if n]
        yield [workload, what, *sizes, " → ".join(each), " → ".join(map(memory, timings))]


def shapes() -> Iterator[Row]:
    yield "Workload|Calls and deliveries|Time|Each|Peak memory|Interpreted".split("|")
    for workload in SHAPES:
        unbuilt: Command = [CSN, "run", source(workload), "--interpret", *options(1, "")]
        compiled, interpreted = in_turns([native(workload), unbuilt], 3)
        counts = summary(native(workload))
        turns = counts["calls"] + counts["duplicates"]
        figures = [duration(compiled), f"{1e9 * compiled.seconds / turns:.1f} ns", memory(compiled)]
        yield [workload, f"{turns / 1e6:.1f} M", *figures, f"{ratio(interpreted, compiled)}×"]


def measured(workload: str, metrics: str) -> Path:
    """A binary of a workload with these entries added to its network."""
    path = OUT / "workloads" / f"{workload}_measured"
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "measured.csn")
        copy.write_text(source(workload).read_text().replace("network {", "network {" + metrics))
        subprocess.run([CSN, "build", copy, "-o", path], check=True)
    return path


def metrics() -> Iterator[Row]:
    yield "Workload|With|Time over plain|Peak memory, plain and with".split("|")
    built = {workload: measured(workload, entries) for workload, entries in METRICS.items()}
    for workload, params, what in [
        ("gossip", "", "metrics"),
        ("records", "count=200", "metrics"),
        ("records", "count=1000", "metrics"),
        ("gradient", "", "`--report`"),
        ("gossip", "", "`--report`"),
        ("records", "count=200", "`--report`"),
    ]:
        reporting: Command = [binary(workload), "--report", os.devnull]
        program: Command = [built[workload]] if what == "metrics" else reporting
        commands = [native(workload, 1, params), [*program, *options(1, params)]]
        before, after = in_turns(commands, 2 * TURNS + 1)
        sizes = f"{memory(before)}, {memory(after)}"
        yield [f"{workload} {params}".strip(), what, ratio(after, before), sizes]


def copies(count: int) -> str:
    """The workload `edited`, with its 16 methods and its sensors there so many times."""
    head, _, rest = source("edited").read_text().partition("Tree = {")
    modules, _, network = f"Tree = {{{rest}".partition("network {")
    settings, _, groups = network.rstrip().removesuffix("}").partition(";\n\n")
    names = "Tree|Sums|Updates|Sink|sink|node|beacon|watch|sample|partial|hot|update|lead|release"

    def numbered(text: str) -> list[str]:
        return [re.sub(rf"\b({names})\b", rf"\g<1>{copy}", text) for copy in range(count)]

    return f"{head}{''.join(numbered(modules))}network {{{settings}; {'|'.join(numbered(groups))}}}"


def edits() -> Iterator[Row]:
    yield "`csn run` on|After an edit|Unchanged|With `--interpret`".split("|")
    for count, program in [(1, "100 lines, 16 methods"), (25, "2,100 lines, 400 methods")]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "edited.csn")
            run: Command = [CSN, "run", path, "--quiet"]
            builds = []
            for _ in range(5):
                path.write_text(f"{copies(count)}\nconst _EDIT = {time.time_ns()};\n")
                builds.append(once(run))
            unbuilt: Command = [*run, "--interpret"]
            others = in_turns([run, unbuilt], TURNS)
        edited = sorted(builds, key=lambda timing: timing.seconds)[2]
        yield [program, *map(duration, [edited, *others])]


def cluster() -> Iterator[Row]:
    def on(ranks: int, params: str) -> Command:
        here = (
            "env UCX_TLS=self,sm mpiexec.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1"
        )
        return [*here.split(), "-n", str(ranks), binary("gossip", "--mpi"), *options(1, params)]

    yield "Ranks|1,000,000 sensors|Speed-up|Largest rank at 4,000,000 sensors".split("|")
    counts = [1, 2, 4]
    timings = in_turns([on(ranks, "side=1000 count=50") for ranks in counts], 3)
    for ranks, timing in zip(counts, timings, strict=True):
        large = once(on(ranks, "side=2000 count=3"))
        yield [str(ranks), duration(timing), ratio(timings[0], timing), memory(large)]


def main() -> None:
    usual: list[Callable[[], Iterator[Row]]]
    usual = [peers, protocols, threads, growth, shapes, metrics, edits]
    tables = {table.__name__: table for table in [*usual, cluster]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=tables, help="default: all but cluster")
    chosen = parser.parse_args().only
    build = ["cargo", "build", "--release", "--quiet", "--package", "csn-compiler"]
    subprocess.run(build, check=True, cwd=HERE)
    for table in [tables[name] for name in chosen] if chosen else usual:
        print(f"\n## {table.__name__}\n")
        for number, row in enumerate(map(list, table())):
            print("|", " | ".join(row), "|", flush=True)
            if number == 0:
                print("|", " | ".join("---" for _ in row), "|")


if __name__ == "__main__":
    main()

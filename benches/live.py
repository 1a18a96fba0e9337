"""Measures live nodes on Linux: a hop's delay on loopback, an idle node's needs, the binary's size.

Usage: python3 benches/live.py PATH_OF_CSN [--interpret]
"""

import json
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TRIPS = 10_000
IDLE_SECONDS = 10

# One node times each round trip on its own clock. Half of one is a hop, from step to step.
SOURCE = f"""
Caller = {{
  call = (n) if n < {TRIPS} then net.ping[n, time] else off
  pong = (n, sent) log[(time - sent) / 2]; this.call[n + 1]
}}
Echo = {{ ping = (n, sent) net.pong[n, sent] }}
network {{
  range = 2;  tick = 1us;
  [sleep 100ms; this.call[0], Caller] caller at (0, 0) | [idle, Echo] echo at (1, 0)
}}
"""


def free_addresses() -> list[str]:
    with socket.socket(type=socket.SOCK_DGRAM) as a, socket.socket(type=socket.SOCK_DGRAM) as b:
        for each in a, b:
            each.bind(("127.0.0.1", 0))
        return [f"127.0.0.1:{each.getsockname()[1]}" for each in (a, b)]


def processor_nanoseconds(pid: int) -> int:
    threads = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads)


def resident_mebibytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


def measure(node: list[str]) -> None:
    here, there = free_addresses()
    command = [*node, "--as=echo", f"--listen={there}", f"--peer={here}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as echo:
        try:
            assert echo.stderr and b"is live" in echo.stderr.readline()
            command = [*node, "--as=caller", f"--listen={here}", f"--peer={there}"]
            lines = subprocess.check_output([*command, "--format=jsonl", "--until=5min", "-q"])
            hops = [json.loads(line)["values"][0] for line in lines.splitlines()]
            median, worst = statistics.median(hops), statistics.quantiles(hops, n=100)[98]
            print(f"hop: median {median:.3f} ms, p99 {worst:.3f} ms, of {len(hops)} round trips")
            before = processor_nanoseconds(echo.pid)
            time.sleep(IDLE_SECONDS)
            used, memory = processor_nanoseconds(echo.pid) - before, resident_mebibytes(echo.pid)
            print(f"idle: {used} ns of CPU in {IDLE_SECONDS} s, {memory:.1f} MiB resident")
        finally:
            echo.terminate()


def main() -> None:
    csn = sys.argv[1]
    with tempfile.TemporaryDirectory() as folder:
        source, key, binary = (Path(folder, name) for name in ("echo.csn", "key", "echo"))
        source.write_text(SOURCE)
        subprocess.run([csn, "key", "-o", key], check=True)
        if "--interpret" in sys.argv:
            measure([csn, "node", str(source), "--interpret", f"--key-file={key}"])
            return
        subprocess.run([csn, "build", source, "-o", binary], check=True)
        print(f"binary: {binary.stat().st_size / 2**20:.2f} MiB")
        measure([str(binary), "node", f"--key-file={key}"])


if __name__ == "__main__":
    main()

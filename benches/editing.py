"""Times `csn lsp` from an edit to its diagnostics, in a source of 1,000 lines.

Usage: python3 benches/editing.py PATH_OF_CSN
"""

import json
import resource
import statistics
import subprocess
import sys
import time
from typing import Any

LINES = 1000
EDITS = 200
URI = "untitled:benchmark.csn"

# Each copy calls the next, so that the inference of kinds has the whole file to cross.
MODULE = """\
output seen_{n}(origin, cost);
Stage{n} = {{
  offer_{n} = (origin, hops, cost)
    let best = get[("cost_{n}", origin), inf] in
      if cost + 1 / max[hops, 1] < best && hops < 20 then
        put[("cost_{n}", origin), cost];
        seen_{n}[origin, min[(get[("cost_{n}", k)] for k in keys["cost_{n}"])]];
        this.pass_{n}[origin, hops + 1, cost * 1.1] after 10ms + random[] * 5ms as "pass_{n}"
  pass_{n} = (origin, hops, cost) sense v in net.offer_{next}[origin, hops, cost + v]
}}
"""


def source() -> str:
    count = (LINES - 4) // MODULE.count("\n")
    text = "".join(MODULE.format(n=n, next=(n + 1) % count) for n in range(count))
    modules = " + ".join(f"Stage{n}" for n in range(count))
    text += "network {\n  range = 12;  flooding = scoped;\n"
    text += f"  [this.offer_0[id, 0, 0], {modules}] mote at grid[10, 10, 10]\n}}\n"
    return "//\n" * (LINES - text.count("\n")) + text


class Server:
    def __init__(self, csn: str) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([csn, "lsp"], stdin=pipe, stdout=pipe)

    def exchange(self, method: str, params: object, **more: object) -> Any:
        """Sends a message, and waits for one."""
        assert self.process.stdin and self.process.stdout
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()
        length = int(self.process.stdout.readline().split()[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))


def main() -> None:
    server, text = Server(sys.argv[1]), source()
    server.exchange("initialize", {"capabilities": {}}, id=1)
    document = {"uri": URI, "languageId": "csn", "version": 0, "text": text}
    server.exchange("textDocument/didOpen", {"textDocument": document})
    # Every other edit misspells a name, and the next one mends it.
    texts = [text, text.replace("< best", "< bset", 1)]
    milliseconds = []
    for version in range(1, EDITS + 1):
        errors = version % 2
        change = {
            "textDocument": {"uri": URI, "version": version},
            "contentChanges": [{"text": texts[errors]}],
        }
        start = time.perf_counter()
        shown = server.exchange("textDocument/didChange", change)["params"]
        milliseconds.append((time.perf_counter() - start) * 1000)
        assert (shown["version"], len(shown["diagnostics"])) == (version, errors), shown
    server.process.communicate()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = (usage.ru_utime + usage.ru_stime) / EDITS * 1000
    print("| From an edit to its diagnostics | Time |\n| --- | --- |")
    print(f"| The server's CPU time, mean | {processor:.0f} ms |")
    print(f"| Elapsed, median | {statistics.median(milliseconds):.0f} ms |")
    print(f"| Elapsed, slowest | {max(milliseconds):.0f} ms |")


if __name__ == "__main__":
    main()

"""Scan lateness with ten consoles open, as a ratio to none in the same run.

    LINESHAFT=target/release/lineshaft python bench/consoles.py

One line runs throughout, and periods with and without consoles take turns. The lateness is the line's own
`lineshaft.scan.lateness`. It needs the packages of tests/outside/requirements.txt.
"""

import argparse
import contextlib
import http.client
import json
import os
import queue
import re
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import-untyped]
from opentelemetry.proto.collector.metrics.v1 import metrics_service_pb2, metrics_service_pb2_grpc

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 60
# As in supervisor/console/assets/core/live.js. No page polls more pens, and few poll more signals.
POLL_PERIOD, SIGNALS, PENS = 0.2, 500, 16


@dataclass
class Scans:
    """The supervisor's scans so far, or in one period."""

    count: int
    lateness: float
    overruns: int

    def __sub__(self, earlier: "Scans") -> "Scans":
        return Scans(self.count - earlier.count, self.lateness - earlier.lateness, self.overruns - earlier.overruns)

    @property
    def mean_ms(self) -> float:
        return 1000 * self.lateness / self.count


class Collector:
    """Receives the line's metrics."""

    def __init__(self) -> None:
        self.exports: queue.Queue[Scans] = queue.Queue()
        self.server = grpc.server(ThreadPoolExecutor(1))
        metrics_service_pb2_grpc.add_MetricsServiceServicer_to_server(self, self.server)  # type: ignore[no-untyped-call]
        self.endpoint = f"http://127.0.0.1:{self.server.add_insecure_port('127.0.0.1:0')}"
        self.server.start()

    def Export(self, request: Any, _: Any) -> Any:
        points = {
            metric.name: point
            for batch in request.resource_metrics
            for scope in batch.scope_metrics
            for metric in scope.metrics
            for point in getattr(metric, metric.WhichOneof("data")).data_points
            if any(pair.value.string_value == "line" for pair in point.attributes)
        }
        if late := points.get("lineshaft.scan.lateness"):
            overruns = points.get("lineshaft.scan.overruns")
            self.exports.put(Scans(late.count, late.sum, overruns.as_int if overruns else 0))
        return metrics_service_pb2.ExportMetricsServiceResponse()

    def next(self) -> Scans:
        while not self.exports.empty():
            self.exports.get()
        return self.exports.get(timeout=PATIENCE)


def console(address: str, closed: threading.Event) -> int:
    """Makes the calls of an open page, from its loading on, and gives the number of its polls."""
    connection = http.client.HTTPConnection(address, timeout=PATIENCE)

    def call(name: str, body: object) -> Any:
        connection.request("POST", f"/api/{name}", json.dumps(body), {"Content-Type": "application/json"})
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(f"{name}: {response.read().decode()}")
        return json.load(response)

    line = call("description", {})
    ids = [
        node["first"] + slot
        for node in line["nodes"]
        for slot, signal in enumerate(node["signals"])
        if signal["access"] == "output" and signal["kind"] == "analog"
    ]
    wanted = {"edition": line["edition"], "signals": ids[:SIGNALS], "pens": ids[:PENS], "after": 0}
    versions: dict[str, int] = {}
    polls = 0
    while not closed.wait(POLL_PERIOD):
        live = call("live", wanted)
        wanted["after"] = live["time"]
        for name in ("status", "events"):
            if versions.get(name) != live[f"{name}_version"]:
                versions[name] = live[f"{name}_version"]
                call(name, {})
        polls += 1
    return polls


@contextlib.contextmanager
def running_line(file: Path, collector: Collector) -> Iterator[str]:
    """Runs the line, and gives its console's address."""
    binary = os.environ.get("LINESHAFT", str(ROOT / "target/release/lineshaft"))
    export = {"OTEL_EXPORTER_OTLP_METRICS_ENDPOINT": collector.endpoint, "OTEL_METRIC_EXPORT_INTERVAL": "1000"}
    with tempfile.TemporaryDirectory() as folder, open(f"{folder}/output", "w") as output:
        options = ["--state", f"{folder}/state", "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        process = subprocess.Popen([binary, "run", str(file), *options], stdout=output, env=os.environ | export)
        try:
            pattern = re.compile(r"console is on http://(\S+)\n.*gRPC is on (\S+)\n", re.DOTALL)
            while not (announced := pattern.search(Path(output.name).read_text())):
                if process.poll() is not None:
                    raise SystemExit("the line did not start")
                time.sleep(0.1)
            collector.next()
            for words in (["set", "line.speed_setpoint", "100 m/min"], ["command", "run"]):
                subprocess.run([binary, *words, "--server", announced[2]], check=True, stdout=subprocess.DEVNULL)
            yield announced[1]
        finally:
            process.kill()
            process.wait()


def period(address: str, collector: Collector, consoles: int, seconds: float) -> Scans:
    closed, before = threading.Event(), collector.next()
    with ThreadPoolExecutor(max(consoles, 1)) as pool:
        pages = [pool.submit(console, address, closed) for _ in range(consoles)]
        try:
            time.sleep(seconds)
            scans = collector.next() - before
        finally:
            closed.set()
    polls = sum(page.result() for page in pages)
    print(f"{consoles:8} {polls:6} {scans.count:6} {scans.mean_ms:8.3f} {scans.overruns:9}", flush=True)
    return scans


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--line", type=Path, default=ROOT / "lines/laminator/line.toml")
    parser.add_argument("--consoles", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--seconds", type=float, default=10, help="of each period")
    given = parser.parse_args()

    collector, means = Collector(), []
    with running_line(given.line, collector) as address:
        # Real consoles are on other computers, so these give way to the line.
        os.nice(19)
        print("consoles  polls  scans  mean ms  overruns")
        for turn in range(given.rounds):
            order = (0, given.consoles) if turn % 2 == 0 else (given.consoles, 0)
            scans = {count: period(address, collector, count, given.seconds) for count in order}
            means.append((scans[given.consoles].mean_ms, scans[0].mean_ms))
    watched, alone = (statistics.median(column) for column in zip(*means, strict=True))
    print(
        f"| Mean scan lateness with {given.consoles} consoles | {1000 * watched:.0f} µs "
        f"| With none | {1000 * alone:.0f} µs | {watched / alone:.2f} | | |"
    )


if __name__ == "__main__":
    main()

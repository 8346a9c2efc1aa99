"""Requests a second that Lineshaft's Modbus server answers while its line scans, against pymodbus's server.

    LINESHAFT=target/release/lineshaft python bench/modbus.py

Both get the same client and the same request, in alternating rounds. The status is 1 if the ratio of the medians is
below the target with the plain client, which has one request out at a time. Also shown are that client on four
connections at once, and pymodbus's own client, which adds about as much time of its own as that server takes.
"""

import argparse
import contextlib
import multiprocessing
import os
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from pymodbus.client import ModbusTcpClient
from pymodbus.server import StartTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

ROOT = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"
TARGET = 3.0
# The speeds, tensions and states of three sections.
FIRST, COUNT = 1000, 60
LISTEN = f'\n[[listen]]\nnode = "line"\nprotocol = "modbus"\naddress = "{HOST}:0"\n'

# Makes some requests, and says how many. It says 0 if an answer is wrong.
Ask = Callable[[], int]


@contextlib.contextmanager
def lineshaft() -> Iterator[int]:
    binary = os.environ.get("LINESHAFT", str(ROOT / "target/release/lineshaft"))
    with tempfile.TemporaryDirectory() as folder:
        line = Path(folder, "line.toml")
        line.write_text((ROOT / "lines/rewinder/line.toml").read_text() + LISTEN)
        command = [binary, "run", str(line), "--state", f"{folder}/state", "--grpc", f"{HOST}:0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                announcement = next(text for text in process.stdout or [] if "serves modbus" in text)
                yield int(announcement.split(":")[1].split()[0])
            finally:
                process.kill()


def serve_pymodbus(port: int) -> None:
    registers = SimData(FIRST, count=COUNT, values=0, datatype=DataType.REGISTERS)
    StartTcpServer(SimDevice(id=0, simdata=[registers]), address=(HOST, port))


@contextlib.contextmanager
def pymodbus() -> Iterator[int]:
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    process = multiprocessing.Process(target=serve_pymodbus, args=(port,))
    process.start()
    try:
        yield port
    finally:
        process.kill()


def plain_client(port: int, connections: int = 1) -> Ask:
    streams = [socket.create_connection((HOST, port)) for _ in range(connections)]
    request = struct.pack(">3H2B2H", 1, 0, 6, 1, 3, FIRST, COUNT)

    def ask() -> int:
        for stream in streams:
            stream.sendall(request)
        for stream in streams:
            if len(stream.recv(512)) != 9 + 2 * COUNT:
                return 0
        return connections

    return ask


def pymodbus_client(port: int) -> Ask:
    client = ModbusTcpClient(HOST, port=port)
    return lambda: len(client.read_holding_registers(FIRST, count=COUNT).registers) == COUNT


def wait_for(port: int) -> None:
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        with contextlib.suppress(ConnectionRefusedError):
            if plain_client(port)():
                return
        time.sleep(0.05)
    sys.exit(f"The server on port {port} does not answer.")


def rate(ask: Ask, seconds: float) -> float:
    count, began = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - began) < seconds:
        count += ask() or sys.exit("A request was not answered with its registers.")
    return count / elapsed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each server in each round")
    arguments = parser.parse_args()
    results = []
    with pymodbus() as theirs, lineshaft() as ours:
        wait_for(theirs)
        wait_for(ours)
        print(f"{'client':<10}{'lineshaft /s':>14}{'pymodbus /s':>14}{'ratio':>8}")
        clients: list[tuple[str, Callable[[int], Ask]]] = [
            ("plain", plain_client),
            ("plain x 4", lambda port: plain_client(port, 4)),
            ("pymodbus", pymodbus_client),
        ]
        for name, client in clients:
            asks = [client(ours), client(theirs)]
            rounds = [[rate(ask, arguments.seconds) for ask in asks] for _ in range(arguments.rounds)]
            own, other = (statistics.median(rates) for rates in zip(*rounds, strict=True))
            results.append((own, other))
            print(f"{name:<10}{own:>14.0f}{other:>14.0f}{own / other:>8.2f}")
    own, other = results[0]
    print(
        f"| A Modbus request | {1e6 / own:.1f} µs | To pymodbus's server | {1e6 / other:.1f} µs "
        f"| {other / own:.2f} | {1 / TARGET:.2f} | {'met' if own / other >= TARGET else '**missed**'} |"
    )
    if own / other < TARGET:
        sys.exit(f"The target is a ratio of {TARGET} with the plain client.")


if __name__ == "__main__":
    main()

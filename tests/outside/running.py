"""A line that runs, watched by gRPC, and tshark as a judge of frames."""

import re
import socket
import subprocess
import time
from pathlib import Path

import grpc

PATIENCE = 120
LINES = Path(__file__).resolve().parents[2] / "lines"


def until(condition, pause=0.02):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return result


def open_channel(address):
    return grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)])


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Running:
    """An example line, with `extra` at the end of its file."""

    def __init__(self, start, api, folder, extra, line="converter", change=("", "")):
        self.start, self.api, self.pb = start, api, api.pb
        self.file, self.state = folder / "line.toml", folder / "state"
        text = (LINES / line / "line.toml").read_text()
        self.file.write_text(re.sub(*change, text, count=1) + "\n" + extra)
        self.launch()

    def launch(self):
        self.process, self.address = self.start("run", self.file, "--state", self.state, "--grpc", "127.0.0.1:0")
        self.stub = self.api.Stub(open_channel(self.address))
        self.wait_for("line.state", "off")

    def get(self, name):
        (value,) = self.stub.Get(self.pb.GetRequest(names=[name])).values
        return value.word or value.number

    def wait_for(self, name, *values):
        until(lambda: self.get(name) in values)

    def set(self, name, text):
        self.stub.Set(self.pb.SetRequest(assignments=[self.pb.Assignment(name=name, text=str(text))]))

    def command(self, name):
        self.stub.Command(self.pb.CommandRequest(name=name))

    def ports(self, node):
        return next(it.ports for it in self.stub.GetStatus(self.pb.GetStatusRequest()).nodes if it.name == node)

    def port(self, node, protocol=None):
        """Its first, or that of this protocol."""
        return until(lambda: [port for port in self.ports(node) if protocol in (None, port.protocol)])[0]

    def endpoint(self, node):
        host, port = self.port(node).address.split(":")
        return host, int(port)

    def audit(self, subject):
        entries = self.stub.ListAudit(self.pb.ListAuditRequest(last=1000)).entries
        return [entry for entry in entries if entry.subject == subject]


def dissect(folder, transport, packets, fields):
    """tshark's `fields` of each packet, which is (whether a client sent it, its bytes). None may be malformed."""
    dump, capture = folder / "dump.txt", folder / "capture.pcapng"
    dump.write_text("".join(f"{'I' if inbound else 'O'} 000000 {data.hex(' ')}\n" for inbound, data in packets))
    subprocess.run(["text2pcap", "-q", "-D", *transport, dump, capture], check=True, capture_output=True)
    columns = [word for field in ["_ws.malformed", "_ws.expert.message", *fields] for word in ("-e", field)]
    shark = ["tshark", "-n", "-r", capture, "-T", "fields", *columns]
    rows = [row.split("\t") for row in subprocess.check_output(shark, text=True).splitlines()]
    assert len(rows) == len(packets) and not [row for row in rows if row[0] or row[1]]
    return [row[2:] for row in rows]

"""Ethernet Global Data. No packaged peer exists, so tshark judges the frames that go out and those that we feed in."""

import socket
import struct
import subprocess
import time

import pytest
from running import PATIENCE, Running, dissect, until

UDP = ["-u", "40000,18246"]
FIELDS = ["egd.pid", "egd.exid", "egd.rid", "egd.stat", "egd.csig"]
GROUP, LOOPBACK = "224.0.7.9", "127.0.0.1"


def produced(address):
    return f"""
[[exchange]]
name = "report"
producer = "pull"
signals = ["tension_setpoint", "ready", "fault"]
period = "25 ms"
[exchange.egd]
producer_id = "10.0.0.3"
exchange_id = 12
address = "{address}"
signature = 258
types = {{ ready = "BOOL", fault = "UINT" }}
"""


def consumed(address):
    return f"""
[[exchange]]
name = "plc"
signals = ["trim", "permit", "count"]
consumer = [{{ node = "outfeed", timeout = "2 s" }}, {{ node = "pull", on_loss = "zero" }}]
[exchange.egd]
producer_id = "10.0.0.1"
exchange_id = 5
address = "{address}"
types = {{ permit = "BOOL", count = "DINT" }}
"""


class Plc:
    def __init__(self, target):
        self.target, self.request_id, self.sent = target, 65530, []
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((LOOPBACK, 0))
        self.socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(LOOPBACK))

    def send(self, trim, padding=0):
        self.request_id = (self.request_id + 1) % 65536
        header = struct.pack("<2BH4s3I12x", 13, 1, self.request_id, bytes([10, 0, 0, 1]), 5, int(time.time()), 0)
        self.sent.append(header + struct.pack("<f?i", trim, True, -70000) + bytes(padding))
        self.socket.sendto(self.sent[-1], self.target)
        return True


@pytest.mark.parametrize("host", [LOOPBACK, GROUP])
def test_a_drive_produces(start, api, binary, tmp_path, host):
    with socket.socket(type=socket.SOCK_DGRAM) as plc:
        plc.bind((host, 0))
        plc.settimeout(PATIENCE)
        if host == GROUP:
            membership = socket.inet_aton(GROUP) + socket.inet_aton(LOOPBACK)
            plc.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        line = Running(start, api, tmp_path, produced(f"{host}:{plc.getsockname()[1]}"))
        samples = [plc.recv(2000) for _ in range(5)]
        line.set("pull.tension_setpoint", "290 N")
        until(lambda: plc.recv(2000)[32:] == struct.pack("<f?H", 290, True, 0), pause=0)
    rows = dissect(tmp_path, UDP, [(True, sample) for sample in samples], FIELDS)
    assert rows == [["10.0.0.3", "0x0000000c", str(number), "0", "258"] for number in range(1, 6)]
    assert abs(struct.unpack_from("<I", samples[0], 12)[0] - time.time()) < 600
    assert line.port("pull").totals.sent >= 5
    rows = subprocess.check_output([binary, "map", line.file, "pull", "--protocol", "egd"], text=True).splitlines()
    assert [row.split(",")[1:3] for row in rows[1:]] == [["0", "REAL"], ["4.0", "BOOL"], ["5", "UINT"]]


@pytest.mark.parametrize("host", [LOOPBACK, GROUP])
def test_drives_consume_until_the_plc_falls_silent(start, api, tmp_path, host):
    line = Running(start, api, tmp_path, consumed(f"{host}:0"))
    plc = Plc(line.endpoint("outfeed"))
    for trim in range(1, 9):
        until(lambda trim=trim: plc.send(trim, padding=1391 * (trim % 2)) and line.get("pull.plc.trim") == trim)
    until(lambda: plc.send(0.25) and line.get("outfeed.plc.trim") == 0.25)
    assert [line.get(f"outfeed.plc.{name}") for name in ["permit", "count"]] == [1, -70000]

    plc.socket.sendto(b"junk", plc.target)
    line.command("tension-on")
    until(lambda: plc.send(0.25) and line.get("line.state") == "stopped")
    assert (line.port("outfeed").totals.missed, line.port("outfeed").totals.malformed) == (0, 1)
    # Samples that hold no number are as good as none.
    until(lambda: plc.send(float("nan")) and line.get("outfeed.fault") == "exchange-lost")
    assert (line.get("outfeed.plc.trim"), line.get("pull.plc.trim")) == (0.25, 0)
    line.wait_for("line.state", "faulted")
    rows = dissect(tmp_path, UDP, [(True, sample) for sample in plc.sent[:8]], FIELDS)
    assert rows[5][:3] == ["10.0.0.1", "0x00000005", "0"]

"""The test stand on real I/O, which is a pymodbus server with a motor model."""

import math
import signal
import subprocess
import sys

import grpc
import pytest
import yaml
from pymodbus.client import ModbusTcpClient
from running import LINES, PATIENCE, Running, free_port, until

DEFECT, TACH_BROKEN, FROZEN = 9, 1, 2
SPEED, CONTACT, HEARTBEAT, OPENINGS = 0, 4, 5, 6
# Of 0.5 m/s on a roll of 250 mm, through 3.2 to 1, where 27648 counts are 2000 rpm.
COUNTS = 0.5 / (math.pi * 0.25) * 60 * 3.2 / 2000 * 27648


class Rack:
    def __init__(self, script):
        self.port = free_port()
        self.command = [sys.executable, script, "--port", str(self.port), "--by-heartbeat", "--watchdog", "10"]
        self.start()

    def start(self):
        self.process = subprocess.Popen(self.command)
        self.client = ModbusTcpClient("127.0.0.1", port=self.port, timeout=PATIENCE, retries=0)
        until(self.client.connect, pause=0.2)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def input(self, address):
        return self.client.read_input_registers(address).registers[0]

    def coils(self):
        return self.client.read_coils(0, count=2).bits[:2]

    def is_off(self):
        return self.coils() == [False, False] and self.client.read_holding_registers(0).registers == [0]

    def wait_for_scans(self, scans):
        first = self.input(HEARTBEAT)
        until(lambda: (self.input(HEARTBEAT) - first) % 65536 >= scans)

    def keys(self):
        """A busy computer must not count as a loss, so the web is soft enough to outlast a long timeout."""
        return r'(?s)2.8 GPa(.*):5502"\ntimeout = "100 ms"', rf'0.28 GPa\1:{self.port}"\ntimeout = "3 s"'


@pytest.fixture
def rack(root):
    rack = Rack(root / "examples/remote_io.py")
    yield rack
    rack.stop()


@pytest.fixture
def line(start, api, tmp_path, rack):
    line = Running(start, api, tmp_path, "", line="test-stand", change=rack.keys())
    line.set("line.speed_setpoint", "0.5 m/s")
    return line


def run(line):
    def is_taken():
        try:
            line.command("run")
        except grpc.RpcError:
            return False
        return True

    line.wait_for("pull.ready", 1)
    until(is_taken)
    until(lambda: line.get("line.speed") > 0.499 or line.get("line.fault") != "none")
    assert line.get("line.fault") == "none"


def test_a_real_motor_holds_a_simulated_web_and_is_left_off(line, rack, binary):
    run(line)
    until(lambda: abs(rack.input(SPEED) / COUNTS - 1) < 0.005)
    line.set("pull.tension_setpoint", "260 N")
    until(lambda: abs(line.get("plant.pull.tension") - 260) < 5)
    # One opening for each metre of web.
    turns, openings = line.get("plant.gluer.turns"), rack.input(OPENINGS)
    until(lambda: rack.input(OPENINGS) == openings + 3)
    assert line.get("plant.gluer.turns") - turns == pytest.approx(2.75, abs=0.9)
    assert line.get("line.state") == "running" and line.port("plant").losses == 0
    status = subprocess.check_output([binary, "status", "--server", line.address], text=True)
    assert f"127.0.0.1:{rack.port}" in status and "fresh" in status

    line.process.terminate()
    assert line.process.wait(PATIENCE) == 0
    assert rack.is_off() and rack.client.read_holding_registers(1).registers == [0]


@pytest.mark.parametrize(
    ("failure", "report"),
    [
        ("silent", "`timeout`"),
        ("restarted", "connection has failed"),
        ("frozen", "older than `timeout`"),
        ("tach-broken", "pull.motor_speed reads 32767"),
        ("line-held-up", "`timeout`"),
    ],
)
def test_stale_input_trips_the_drive_and_nothing_starts_when_it_is_fresh_again(line, rack, failure, report):
    run(line)
    if failure == "silent":
        rack.process.send_signal(signal.SIGSTOP)
    elif failure == "restarted":
        rack.stop()
    elif failure == "line-held-up":
        line.process.send_signal(signal.SIGSTOP)
        with pytest.raises(subprocess.TimeoutExpired):
            line.process.wait(3.5)
        line.process.send_signal(signal.SIGCONT)
    else:
        rack.client.write_register(DEFECT, FROZEN if failure == "frozen" else TACH_BROKEN)
    line.wait_for("line.state", "faulted")
    assert (line.get("line.fault"), line.get("line.fault_section")) == ("converter-lost", "pull")
    assert report in line.port("plant").loss + line.port("plant").last_error
    assert line.get("gluer.fault") == ("none" if failure == "tach-broken" else "plant-lost")

    if failure == "restarted":
        rack.start()
    rack.process.send_signal(signal.SIGCONT)
    rack.client.write_register(DEFECT, 0)
    line.wait_for("pull.io_lost", 0)
    rack.wait_for_scans(60)
    assert not rack.input(CONTACT) and line.get("line.state") == "faulted"
    if failure != "tach-broken":
        assert rack.is_off()


def test_a_line_waits_for_its_rack(start, api, tmp_path, rack):
    rack.stop()
    line = Running(start, api, tmp_path, "", line="test-stand", change=rack.keys())
    until(lambda: "refused" in line.port("plant").last_error)
    with pytest.raises(grpc.RpcError, match="pull is not ready"):
        line.command("run")
    rack.start()
    run(line)
    assert rack.coils()[0] and line.get("gluer.fault") == "none"


def test_simulate_io_leaves_the_rack_alone(start, api, tmp_path, rack):
    def simulating(*arguments):
        return start(*arguments, "--simulate-io")

    line = Running(simulating, api, tmp_path, "", line="test-stand", change=rack.keys())
    run(line)
    assert rack.input(HEARTBEAT) == 0 and not line.ports("plant")


def test_the_plants_pod_may_call_its_rack(binary, tmp_path):
    file = tmp_path / "line.toml"
    file.write_text((LINES / "test-stand/line.toml").read_text().replace("127.0.0.1:5502", "192.0.2.7"))
    text = subprocess.check_output([binary, "deploy", file], text=True)
    [policy] = [each for each in yaml.safe_load_all(text) if each["metadata"]["name"] == "test-stand-plant-bus"]
    assert policy["spec"]["egress"] == [
        {"to": [{"ipBlock": {"cidr": "192.0.2.7/32"}}], "ports": [{"port": 502, "protocol": "TCP"}]}
    ]

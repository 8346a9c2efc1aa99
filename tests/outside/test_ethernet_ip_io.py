"""Class 1 connections, and tshark's opinion of our frames."""

import contextlib
import functools
import socket
import struct
import subprocess

import ethernetip
import pytest
from allen_bradley import GET, INPUT_ONLY, SET, Mill, Scanner, Session, path, unwords, words
from pycomm3 import CIPDriver, SLCDriver
from running import until

LINE, DRIVE, PLS = (408, 8), (72, 36), (34, 14)
RUN, STOP = 4, 6
STOPPED, RUNNING = 2, 5


@pytest.fixture
def run(start, api, tmp_path):
    return functools.partial(Mill, start, api, tmp_path)


class Packaged:
    """The ethernetip package as an owner. It may be silent for 256 intervals of 20 ms."""

    def __init__(self, host, sizes):
        self.stack = ethernetip.EtherNetIP(host)
        self.connection = self.stack.explicit_conn(host)
        assert self.connection.registerSession() == 0
        self.inputs = self.stack.registerAssembly(self.stack.ENIP_IO_TYPE_INPUT, sizes[0], 100, self.connection)
        self.outputs = self.stack.registerAssembly(self.stack.ENIP_IO_TYPE_OUTPUT, sizes[1], 150, self.connection)

    def __enter__(self):
        self.stack.startIO(udp_port=0)
        return self

    def __exit__(self, *_):
        self.connection.stopProduce()
        self.stack.stopIO()

    def open(self):
        timing = {"multiplier": 6, "torpi": 20, "otrpi": 20}
        return self.connection.sendFwdOpenReq(100, 150, 1, originator_udp_port=self.stack.originator_udp_port, **timing)

    def write(self, data):
        self.outputs[:] = [bool(byte >> bit & 1) for byte in data for bit in range(8)]

    def read(self):
        bits = list(self.inputs)
        return bytes(sum(bits[first + bit] << bit for bit in range(8)) for first in range(0, len(bits), 8))


def test_ethernetip_forces_a_pls_output_and_its_silence_turns_the_outputs_off(run):
    mill = run(["gluer"])
    with Packaged(mill.hosts["gluer"], PLS) as plc:
        plc.write(words(1, 0b01_00_00, 0, 0b01, 0, 0, 0b10))
        assert plc.open() == 0
        plc.connection.produce()
        until(lambda: unwords(plc.read())[10:13] == [0b100, 1, 0b10 << 8])
        (owner,) = (connection for connection in mill.port("gluer").connections if connection.kind == "owner")
        assert owner.in_control and owner.counters.received > 0 and owner.counters.sent > 0

        plc.connection.stopProduce()
        mill.wait_for("gluer.output_3", 0)
        assert (mill.get("gluer.host_control"), mill.port("gluer").losses) == (0, 1)

        assert plc.open() == 0
        plc.connection.produce()
        mill.wait_for("gluer.output_3", 1)
        assert plc.connection.sendFwdCloseReq(100, 150, 1) == 0
        mill.wait_for("gluer.output_3", 0)
        assert "closed its connection" in mill.port("gluer").loss


def test_ethernetip_runs_the_line_and_a_held_setpoint_is_written_once(run):
    mill = run(["line"], line="starter")
    with Packaged(mill.hosts["line"], LINE) as plc:
        plc.write(struct.pack("<2Hf", 0, 1, 0.7))
        assert plc.open() == 0
        plc.connection.produce()
        mill.wait_for("line.speed_setpoint", 0.7)
        plc.write(struct.pack("<2Hf", RUN, 1, 0.7))
        until(lambda: struct.unpack_from("<f", plc.read(), 12) == pytest.approx([0.7], rel=0.01))
        until(lambda: struct.unpack_from("<f", plc.read(), 24 + 2 * 16) == pytest.approx([200], rel=0.03))
        assert unwords(plc.read())[:6] == [RUN, 0, RUNNING, 0, 0, 4]
        assert len(mill.audit("line.speed_setpoint")) == len(mill.audit("line run")) == 1


def test_ethernetip_writes_a_drives_locations_and_reads_them_back_by_autoscan(run):
    mill = run(["outfeed"])
    mill.set("outfeed.autoscan_6", "location_2")
    with Packaged(mill.hosts["outfeed"], DRIVE) as plc:
        plc.write(struct.pack("<8fI", 1.5, -2.25, *[0] * 6, 0x0002_0001))
        assert plc.open() == 0
        plc.connection.produce()
        until(lambda: plc.read()[28:32] == struct.pack("<f", -2.25))
        assert unwords(plc.read())[22:24] == [1, 2]
        assert [mill.get(f"outfeed.{name}") for name in ("A042", "D096", "loc_bit_18")] == [1.5, 1, 1]


def test_an_idle_plc_stops_the_line_and_its_held_command_does_not_start_it_again(run):
    mill = run(["line"], line="starter")
    plc = Scanner(mill.hosts["line"], LINE)

    def hold(command, expected, speed=0.5, run=True):
        """Until the inputs start with this command, result and state."""
        plc.exchange(struct.pack("<2Hf", command, 1, speed), lambda inputs: unwords(inputs)[:3] == expected, run)

    hold(RUN, [0, 2, 0])
    hold(0, [0, 0, 0])
    hold(RUN, [0, 1, 0], speed=99)
    hold(RUN, [RUN, 0, RUNNING])
    hold(RUN, [0, 0, STOPPED], run=False)
    assert "went idle" in mill.audit("line quick-stop")[0].who
    hold(RUN, [0, 2, STOPPED])
    hold(0, [0, 0, STOPPED])
    hold(RUN, [RUN, 0, RUNNING])
    hold(STOP, [STOP, 1, STOPPED], speed=float("nan"))


def test_a_drive_has_one_owner_whose_counters_wrap_and_whose_loss_shows(run):
    mill = run(["outfeed"])
    host = mill.hosts["outfeed"]
    mill.set("outfeed.autoscan_1", "location_8")
    plc, listener = Scanner(host, DRIVE, sequence=2**32 - 4), Scanner(host, DRIVE, INPUT_ONLY)
    assert (plc.status, listener.status, unwords(Scanner(host, DRIVE).granted)[0]) == (0, 0, 0x0106)
    assert Session(host).ask(SET, path(4, 150, 3), bytes(36))[0] == 0x0C

    def outputs(value):
        return struct.pack("<8fI", *[0] * 7, value, 0x8000_0001)

    for value in range(1, 9):
        plc.exchange(outputs(value), lambda inputs, value=value: inputs[8:12] == struct.pack("<f", value))
        listener.send(b"")
    inputs = listener.exchange(b"", lambda inputs: inputs[8:12] == struct.pack("<f", 8))
    assert unwords(inputs)[22:24] == [1, 0x8000]
    assert listener.close() == 0 and mill.port("outfeed").losses == 0

    plc.exchange(outputs(float("nan")), lambda inputs: unwords(inputs)[22:24] == [0, 0])
    assert (mill.get("outfeed.location_8"), mill.port("outfeed").losses) == (8, 1)
    plc.exchange(outputs(9), lambda inputs: unwords(inputs)[22] == 1)
    assert (mill.get("outfeed.eip_impl_to"), mill.port("outfeed").totals.missed) == (0, 0)

    mill.wait_for("outfeed.eip_impl_to", 1)
    mill.wait_for("outfeed.loc_bit_1", 0)
    Scanner(host, DRIVE).exchange(outputs(9), lambda _: mill.get("outfeed.eip_impl_to") == 0)


def test_a_read_only_port_gives_inputs_but_takes_no_owner(run):
    host = run(["gluer"], keys="").hosts["gluer"]
    assert Scanner(host, PLS).status == 0x0F
    assert len(Scanner(host, PLS, INPUT_ONLY).exchange(b"", bool)) == PLS[0]


class Capture:
    """What passes this process's sockets, as a pcap file, which takes no privileges."""

    def __init__(self):
        self.packets, self.sent = [], {}

    def add(self, kind, source, target, data):
        ports = struct.pack(">2H", source[1], target[1])
        if kind == socket.SOCK_DGRAM:
            protocol, header = 17, ports + struct.pack(">2H", 8 + len(data), 0)
        else:
            sequence, acknowledged = self.sent.get((source, target), 1), self.sent.get((target, source), 1)
            self.sent[source, target] = sequence + len(data)
            protocol, header = 6, ports + struct.pack(">2I2B3H", sequence, acknowledged, 0x50, 0x18, 65535, 0, 0)
        hosts = [socket.inet_aton(host.replace("0.0.0.0", "127.0.0.1")) for host, _ in (source, target)]
        ip = struct.pack(">BxH4x2B2x4s4s", 0x45, 20 + len(header) + len(data), 64, protocol, *hosts)
        self.packets += [ip + header + data] * bool(data)

    def socket_class(self):
        add = self.add

        class Recorded(socket.socket):
            def send(self, data):
                self.sendall(data)
                return len(data)

            def sendall(self, data):
                add(self.type, self.getsockname(), self.getpeername(), bytes(data))
                super().sendall(data)

            def recv(self, size):
                data = super().recv(size)
                add(self.type, self.getpeername(), self.getsockname(), data)
                return data

            def sendto(self, data, target):
                super().sendto(data, target)
                add(self.type, self.getsockname(), target, data)

            def recvfrom(self, size):
                data, source = super().recvfrom(size)
                add(self.type, source, self.getsockname(), data)
                return data, source

        return Recorded

    def save(self, file):
        records = (struct.pack("<4I", 0, n, len(packet), len(packet)) + packet for n, packet in enumerate(self.packets))
        file.write_bytes(struct.pack("<I2H4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101) + b"".join(records))


def test_tshark_decodes_every_kind_of_frame(run, monkeypatch, tmp_path):
    mill, capture = run(["gluer", "outfeed"]), Capture()
    monkeypatch.setattr(socket, "socket", capture.socket_class())
    host = mill.hosts["gluer"]
    CIPDriver.list_identity(host)
    with mill.driver("gluer") as driver:
        for way in ({}, {"connected": False, "route_path": False}, {"connected": False, "unconnected_send": True}):
            for service, *target in [
                (0x01, 1, 1),
                (GET, 1, 1, 7),
                (GET, 4, 100, 3),
                (GET, 0xB1, 1, 34),
                (GET, 9, 1, 1),
            ]:
                driver.generic_message(service, *target, **way)
        driver.generic_message(SET, 0xB1, 1, 35, words(1, 2, 1))
    with mill.driver("outfeed", SLCDriver) as driver:
        driver.read("N61:0{36}", "N7:0")
        driver.write(("F9:42", 1.5))
        typed_read = bytes.fromhex("07 000000000000 0F00 3412 68 0000 2400 063D00 2400")
        assert driver.generic_message(0x4B, 0x67, 1, request_data=typed_read).value[8] == 0
    session, inner = Session(host), bytes([GET]) + path(1, 1, 1)
    for command in (0x04, 0x64):
        session.socket.sendall(session.frame(command))
        session.receive()
    session.ask(0x0A, path(2, 1), words(2, 6, 6 + len(inner)) + inner + bytes([GET]) + path(1, 1, 99))
    with contextlib.closing(Scanner(host, PLS)) as plc:
        assert Scanner(host, PLS).status == Scanner(host, (2, 2)).status == 1
        plc.exchange(words(1, 1, 0, 0, 0, 0, 0), lambda inputs: unwords(inputs)[10] == 1)
    capture.save(tmp_path / "frames.pcap")

    def count(condition):
        ours = " || ".join(f"ip.src == {host}" for host in mill.hosts.values())
        command = ["tshark", "-n", "-2", "-r", tmp_path / "frames.pcap", "-Y", f"({ours}) && ({condition})"]
        return len(subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines())

    assert count("_ws.malformed || _ws.expert.severity >= warning || (udp && !cipio)") == 0
    assert count('enip.lir.name == "Lineshaft PLS"') == 1
    assert count('cip.id.product_name == "Lineshaft PLS"') >= 4
    assert count("cip.cm.ext_status == 0x0106 || cip.cm.ext_status == 0x0127") == 2
    assert count("cippccc") == 4
    assert count("cipio") >= 1

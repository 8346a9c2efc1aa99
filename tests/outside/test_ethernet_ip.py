"""Explicit messages: pycomm3 and cpppo, the example PLC, and clients that behave badly."""

import contextlib
import csv
import functools
import logging
import random
import socket
import struct
import subprocess
import sys

import pytest
from allen_bradley import GET, IO, MESSAGES, SET, Mill, Session, path, unwords, words
from eds_pie.eds_pie import CIP_EDS
from pycomm3 import CIPDriver
from running import PATIENCE, until

INVALID, NOT_SETTABLE, READ_ONLY, NOT_NOW = 0x09, 0x0E, 0x0F, 0x10


@pytest.fixture
def run(start, api, tmp_path):
    return functools.partial(Mill, start, api, tmp_path)


class Pls:
    def __init__(self, driver):
        self.driver = driver

    def get(self, attribute, class_code=0xB1):
        return unwords(self.driver.generic_message(GET, class_code, 1, attribute).value)

    def set(self, attribute, values):
        """Returns the general status."""
        reply = self.driver.generic_message(SET, 0xB1, 1, attribute, words(*values), return_response_packet=True)
        return reply.value.service_status

    def error_words(self):
        return unwords(self.driver.generic_message(GET, 4, 100, 3).value)[14:]


@pytest.fixture
def gluer(run):
    mill = run(["gluer"])
    with mill.driver("gluer") as driver:
        yield mill, Pls(driver)


def test_pycomm3_reads_the_identity_and_the_pls_in_all_three_ways(gluer):
    mill, pls = gluer
    identity = CIPDriver.list_identity(mill.hosts["gluer"])
    assert (identity["product_name"], identity["ip_address"]) == ("Lineshaft PLS", mill.hosts["gluer"])

    for way in ({}, {"connected": False}, {"connected": False, "unconnected_send": True}):
        groups = unwords(pls.driver.generic_message(GET, 0xB1, 1, 1, **way).value)
        assert groups[:12] == [5000, 0b11, 0, 1, 10, 1, 360, 0, 0, 0, 0, 0]
    assert pls.get(2)[:12] == [0, 0, 0, 750, 500, 500, 1, 1, 2000, 3500, 0, 0]
    assert pls.get(34)[:8] == [1, 0, 0, 0, 120, 0, 0, 0]
    assert pls.get(1, 0xB0) == [1, 1, 16384, 32, 16, 8, 2, 0]

    sizes = [48] + [26] * 16 + [20] * 16 + [128, 3, 9, 2, 2]
    assert [len(pls.get(attribute)) for attribute in range(1, 39)] == sizes
    assert [len(pls.get(attribute, 0xB0)) for attribute in (2, 3)] == [48, 24]
    assert all(pls.set(attribute, pls.get(attribute)) == 0 for attribute in range(1, 37))
    assert not [entry for entry in mill.stub.ListAudit(mill.pb.ListAuditRequest(last=99)).entries if "://" in entry.who]


def test_pycomm3_programs_every_kind_of_output_and_input(gluer):
    mill, pls = gluer
    groups = pls.get(1)
    groups[6:12] = [1000, 0b1100, 0b11, 0xFFFE, 0, 0]
    outputs = {
        4: [10, 1, 2, 500, 30, 40, 2, 1, 900, 100, 0, 0, 300, 400] + [0] * 12,
        5: [0] * 6 + [1, 2, 100, 600, 20, 30] + [0] * 14,
        18: [1, 3, 250, 1500] + [0] * 16,
        19: [1, 4, 60] + [0] * 17,
    }
    inputs = pls.get(34)
    types = [[10, 65531], [20, 7], [21, 8], [22, 4], [23, 9, 100, 200], [30], [31, 110, 210], [32, 120, 220, 150]]
    types += [[40, 1, 2], [110, 3], [123, 1, 2, 3], [132, 4, 5, 6], [140, 2, 0]]
    for number, parameters in enumerate(types, 1):
        inputs[8 * number : 8 * number + 8] = ([0, 2, 0b100, 0b10] + parameters + [0] * 3)[:8]
    for attribute, values in {1: groups, **outputs, 34: inputs, 35: [120, 2500, 4]}.items():
        assert (pls.set(attribute, values), pls.get(attribute)) == (0, values), attribute

    expected = {
        "group_2.outputs": 0x3000C,
        "output_3.compensation.end_off": 40,
        "output_3.dwell_2.on": 300,
        "output_4.mode": "stitch",
        "output_4.stitch_off": 30,
        "output_17.time": 1.5,
        "output_18.motion_speed": 60,
        "input_2.step": -5,
        "input_2.outputs": 0x20004,
        "input_2.capture": "trailing",
        "input_5.average": 4,
        "input_6.window_off": 200,
        "input_9.enable_at": 150,
        "input_10.force_active": "on",
        "input_11.mode": "tune-offset",
        "input_13.mode": "group-enable-advanced",
        "input_14.mode": "group-force",
        "add_on.time": 2.5,
    }
    assert {name: mill.get(f"gluer.{name}") for name in expected} == expected
    (entry,) = mill.audit("gluer.group_2.scale")
    assert entry.who.startswith("ethernet-ip://127.") and (entry.old_value, entry.new_value) == ("360", "1000")

    assert pls.set(19, [0, 4, 60] + [0] * 17) == 0
    assert mill.get("gluer.output_18.mode") == "none"


def test_offsets_and_program_control(gluer):
    mill, pls = gluer
    assert pls.set(36, [0b11_10_01, 700, 80, -10, 99, 0, 0, 0, 0]) == 0
    until(lambda: [mill.get(f"gluer.group_{group}.position") for group in (1, 2, 3, 4)] == [700, 80, 350, 0])
    assert pls.get(3, 0xB0)[:4] == [700, 80, 350, 0]

    assert pls.set(37, [2, 0]) == 0
    assert pls.set(37, [1, 0]) == 0 and pls.get(1)[:2] == [360, 0]
    assert pls.set(37, [3, 0]) == 0 and pls.get(3, 0xB0)[:2] == [700, 80]
    assert pls.set(37, [3, 2]) == 0 and (pls.get(1)[0], pls.get(3, 0xB0)[1]) == (5000, 0)


def test_a_bad_word_changes_nothing_and_shows_in_the_error_words(gluer):
    _, pls = gluer
    before = [pls.get(attribute) for attribute in range(1, 39)]
    for attribute, word, value, code in [
        (1, 1, 1, 1),
        (1, 8, 0b10, 2),
        (2, 1, 751, 2),
        (2, 7, 9, 1),
        (2, 8, 5, 1),
        (2, 9, 5000, 1),
        (34, 1, 2, 1),
        (34, 125, 24, 1),
        (35, 1, 2049, 1),
        (37, 1, 4, 1),
        (38, 1, 1024, 1),
    ]:
        values = list(before[attribute - 1])
        values[word - 1] = value
        assert pls.set(attribute, values) == INVALID
        until(lambda expected=[code, attribute, word]: pls.error_words() == expected)
    assert pls.set(36, [0b01_01, 700, 360] + [0] * 6) == INVALID
    until(lambda: pls.error_words() == [1, 36, 3])
    assert [pls.set(35, [0] * size) for size in (2, 4)] == [0x13, 0x15]
    assert [pls.get(attribute) for attribute in range(1, 39)] == before

    assert not pls.driver.generic_message(SET, 4, 150, 3, words(0b101, *[0] * 6)).error
    until(lambda: pls.error_words() == [0, 0, 0])


def test_cpppo_reads_and_writes_with_and_without_a_route(run):
    mill = run(["gluer"])
    for speed, options in enumerate([[], ["-S"], ["-m"]], 100):
        command = [sys.executable, "-m", "cpppo.server.enip.get_attribute", "-a", mill.hosts["gluer"], "-t", "60"]
        requests = [f"@0xB1/1/35=(INT){speed},2,1", "@0xB1/1/35", "@1/1/3"]
        output = subprocess.run(command + options + requests, capture_output=True, text=True, check=True).stdout
        assert f"[{speed}, 0, 2, 0, 1, 0]" in output and "[3, 0]" in output, output
        assert mill.get("gluer.add_on.speed") == speed


def test_each_parameter_of_a_drive_is_an_instance(run):
    mill = run(["outfeed"])
    session = Session(mill.hosts["outfeed"])
    stall_time, gear_ratio, speed, autoscan_1, location_1 = 35029, 10002, 5002, 25000, 5042

    def write(instance, value):
        return session.ask(SET, path(0x64, instance, 1), struct.pack("<f", value))[0]

    with mill.driver("outfeed") as driver:
        assert not driver.generic_message(SET, 0x64, stall_time, 1, struct.pack("<f", 7.3)).error
        described = [driver.generic_message(GET, 0x64, stall_time, attribute).value for attribute in range(1, 6)]
    assert described == [
        struct.pack("<f", 7.3),
        b"\x0astall_time",
        b"\x01s",
        *(struct.pack("<f", n) for n in (0.1, 600)),
    ]
    assert mill.get("outfeed.stall_time") == 7.3
    assert write(autoscan_1, location_1) == 0 and mill.get("outfeed.autoscan_1") == "location_1"
    assert session.ask(GET, path(0x64, autoscan_1, 1)) == (0, struct.pack("<f", location_1))

    refusals = [write(stall_time, 601), write(location_1, float("nan")), write(autoscan_1, 3), write(speed, 1)]
    assert refusals == [INVALID, INVALID, INVALID, NOT_SETTABLE]
    assert "read-only" in mill.port("outfeed").last_error
    mill.command("tension-on")
    mill.wait_for("outfeed.runx", 1)
    assert write(gear_ratio, 5) == NOT_NOW


def test_a_port_is_read_only_until_it_is_made_writable(run):
    mill = run(["line", "gluer"], keys="")
    pls, line = Session(mill.hosts["gluer"]), Session(mill.hosts["line"])
    assert pls.ask(SET, path(0xB1, 1, 35), words(1, 2, 3))[0] == READ_ONLY
    assert pls.ask(SET, path(0xB1, 1, 37), words(1, 0))[0] == READ_ONLY
    assert line.ask(SET, path(4, 150, 3), words(8, 0, 0, 0))[0] == READ_ONLY
    assert pls.ask(GET, path(0xB1, 1, 35)) == (0, words(0, 0, 0))
    assert (mill.get("line.state"), mill.port("gluer").totals.refused) == ("off", 2)


def test_the_example_plc_runs_the_line(run, root):
    mill = run(["line"], line="starter")
    script = [sys.executable, root / "examples/plc_ethernet_ip.py", mill.hosts["line"]]
    slow, fast, off = subprocess.run(script, capture_output=True, text=True, check=True).stdout.splitlines()
    assert slow.startswith("speed 60 m/min") and fast.startswith("speed 120 m/min") and off == "off"
    unwind, _, pull, rewind = map(float, fast.split()[4:-1])
    assert [unwind, pull, rewind] == pytest.approx([170, 200, 180], rel=0.1)
    assert (mill.get("line.state"), mill.port("line").losses) == ("off", 0)


def test_a_client_that_starts_the_line_and_vanishes_stops_it(run):
    mill = run(["line"], line="starter", keys='writable = true\ntimeout = "3 s"')
    session, outputs, start = Session(mill.hosts["line"]), path(4, 150, 3), words(4, 0, 0, 0)
    assert [session.ask(SET, outputs, data)[0] for data in (start, bytes(8), start)] == [NOT_NOW, 0, 0]
    until(lambda: unwords(session.ask(GET, path(4, 100, 3))[1])[2] == 5)
    session.vanish()
    mill.wait_for("line.state", "stopped")
    assert "went silent" in mill.audit("line quick-stop")[0].who
    assert Session(mill.hosts["line"]).ask(SET, outputs, start)[0] == NOT_NOW


def test_requests_may_be_split_or_joined_and_clients_may_overlap_or_vanish(run):
    mill = run(["gluer"])
    first, second = Session(mill.hosts["gluer"]), Session(mill.hosts["gluer"])
    read = bytes([GET]) + path(0xB1, 1, 35)
    first.socket.sendall(first.request(read)[:30])
    writes = [bytes([SET]) + path(0xB1, 1, 35) + words(speed, 0, 0) for speed in range(1, 6)]
    second.socket.sendall(b"".join(second.request(write) + second.request(read) for write in writes))
    assert [second.reply() for _ in range(10)][1::2] == [(0, words(speed, 0, 0)) for speed in range(1, 6)]
    first.trickle(first.request(read)[30:] + first.request(read))
    assert [first.reply(), first.reply()] == [(0, words(5, 0, 0))] * 2
    assert [connection.counters.received for connection in mill.port("gluer").connections] == [3, 11]

    first.socket.sendall(first.request(writes[0])[:-1])
    first.vanish()
    assert Session(mill.hosts["gluer"]).ask(GET, path(0xB1, 1, 35)) == (0, words(5, 0, 0))

    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.settimeout(PATIENCE)
        udp.sendto(words(0x63) + bytes(22), (mill.hosts["gluer"], MESSAGES))
        assert b"Lineshaft PLS" in udp.recv(200)


def test_junk_and_floods_are_refused_while_the_line_runs(run):
    mill = run(["pull"], line="starter")
    host, noise = mill.hosts["pull"], random.Random(7)
    working = Session(host)
    mill.command("run")
    mill.wait_for("line.state", "running")
    with contextlib.ExitStack() as idle, socket.socket(type=socket.SOCK_DGRAM) as udp:
        for port in (MESSAGES, IO):
            for _ in range(100):
                idle.enter_context(socket.create_connection((host, port), timeout=PATIENCE))
            for _ in range(20):
                with socket.create_connection((host, port), timeout=PATIENCE) as junk:
                    junk.sendall(b"\xfe\xfe\xfe\xfe" + noise.randbytes(200))
                    with contextlib.suppress(ConnectionResetError):
                        assert len(b"".join(iter(functools.partial(junk.recv, 100), b""))) <= 28
            for _ in range(5000):
                udp.sendto(noise.randbytes(noise.randrange(100)), (host, port))
        for session in (working, Session(host)):
            assert session.ask(GET, path(1, 1, 3)) == (0, words(2))
        for protocol in ("ethernet-ip", "csp"):
            port = mill.port("pull", protocol)
            assert len(port.connections) <= 32 and port.totals.malformed >= 20 and port.losses == 0
    assert (mill.get("line.state"), mill.get("line.fault")) == ("running", "none")


def test_the_eds_file_and_the_map_agree_with_the_device(run, binary, caplog):
    mill = run(["line", "pull", "gluer"])

    def describe(*arguments):
        return subprocess.run([binary, *arguments], capture_output=True, text=True, check=True).stdout

    for node, sizes in {"line": (408, 8), "pull": (72, 36), "gluer": (34, 14)}.items():
        session, sheet = Session(mill.hosts[node]), CIP_EDS(describe("eds", mill.file, node))
        assert sheet.protocol == "EtherNetIP"
        assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
        identity = unwords(session.ask(0x01, path(1, 1))[1][:6])
        assert [int(sheet.get_value("Device", key)) for key in ("VendCode", "ProdType", "ProdCode")] == identity
        for instance, size in zip((100, 150), sizes, strict=True):
            fields = [field.value for field in sheet.get_entry("Assembly", f"Assem{instance}").fields]
            assert int(fields[2]) == sum(map(int, fields[6::2])) // 8 == size
            assert len(session.ask(GET, path(4, instance, 3))[1]) == size

    rows = csv.DictReader(describe("map", mill.file, "line", "--protocol", "ethernet-ip").splitlines())
    offset = next(int(row["address"]) for row in rows if row["signal"] == "unwind.diameter")
    inputs = Session(mill.hosts["line"]).ask(GET, path(4, 100, 3))[1]
    assert struct.unpack_from("<f", inputs, offset) == pytest.approx([0.9])

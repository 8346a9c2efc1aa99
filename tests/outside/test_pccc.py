"""A drive's data files: pycomm3's SLC driver, nodepccc, and our own PLC-5, PLC-2 and CSP frames."""

import functools
import json
import struct
import subprocess
from pathlib import Path

import pytest
from allen_bradley import Csp, Mill, unwords, words
from pycomm3 import SLCDriver
from running import PATIENCE, until

ADDRESS, SIZE, PAST_THE_END, DENIED, VALUE, TYPE = 0x06, 0x07, 0x0A, 0x0B, 0x12, 0x17


@pytest.fixture
def run(start, api, tmp_path):
    return functools.partial(Mill, start, api, tmp_path, ["outfeed"])


def autoscan(bits, *values, first=42):
    return struct.pack(f"<4I{len(values)}f", first, 96, bits, len(values), *values)


def signed(data):
    return list(struct.unpack(f"<{len(data) // 2}h", data))


def command(function, body):
    return b"\x0f\x00\x34\x12" + bytes([function]) + body


def slc(function, size, file, kind, element, data=b""):
    return command(function, bytes([size, file, kind, 0xFF]) + words(element) + b"\0" + data)


def plc_5(function, total, file, element, rest):
    return command(function, words(0, total) + bytes([6, file, element]) + rest)


def data_of(reply):
    assert reply[1] == 0, reply.hex()
    return reply[4:]


def test_pycomm3_reads_and_writes_the_data_files(run):
    mill = run()
    with mill.driver("outfeed", SLCDriver) as plc:
        assert plc.get_processor_type() == "LINESHAFT"
        assert [tag.value for tag in plc.read("F27:0{3}", "F32:29", "N28:0/0", "N28:0/1")] == [[0, 1, 4], 600, 0, 1]
        assert all(plc.write(("F9:42{2}", [1.5, -2.25]), ("F38:29", 7.3), ("F17:127", 9.5), ("F48:10", 250.0)))
        assert all(plc.write(("N28:6", 0b101), ("B28:6/1", True), ("N28:6/0", False)))
        expected = {"location_2": -2.25, "stall_time": 7.3, "T127": 9.5, "analyzer_2.preview": 250}
        expected |= {"loc_bit_1": 0, "loc_bit_2": 1, "loc_bit_3": 1}
        assert {name: mill.get(f"outfeed.{name}") for name in expected} == expected
        stall_amp = mill.get("outfeed.stall_amp")
        assert not plc.write(("F38:28{2}", [stall_amp - 1, 601.0])) and not plc.write(("F9:0", 1.0))
        assert mill.get("outfeed.stall_amp") == stall_amp

        mill.set("outfeed.autoscan_2", "location_3")
        assert plc.write(("N61:0{14}", signed(autoscan(0x8001, 1, 2, 3.5))))
        until(lambda: plc.read("N61:6{2}").value == signed(struct.pack("<f", 3.5)))
        feedback = plc.read("N61:0{36}").value
        assert (len(feedback), feedback[16] & 3, feedback[22] & 0xFFFF) == (36, 0b10, 0x8001)


def test_nodepccc_reads_and_writes_the_data_files(run):
    mill = run()
    writes = [["N61:0,12", signed(autoscan(0b11, 4.5, 6))], ["F38:29", 12.5], ["N28:7/15", True]]
    script = ["node", Path(__file__).with_name("nodepccc_client.js"), mill.hosts["outfeed"], "44818"]
    script += [json.dumps(writes), json.dumps(["F9:42,2", "N61:0,36", "F27:2"])]
    done = subprocess.run(script, capture_output=True, text=True, timeout=PATIENCE, check=False)
    assert done.returncode == 0, f"is `npm ci` done in tests/outside?\n{done.stderr}"
    read = json.loads(done.stdout)
    assert (read["F9:42,2"], read["N61:0,36"][22:24], read["F27:2"]) == ([4.5, 6], [0b11, -0x8000], 4)
    assert mill.get("outfeed.stall_time") == 12.5


@pytest.mark.parametrize("order", ["low-first", "high-first"])
def test_plc_5_and_plc_2_commands_inside_cip_and_over_csp(run, order):
    mill = run(keys=f'writable = true\nword_order = "{order}"')
    high_first = bytes.fromhex("C03F 0000")
    typed = high_first if order == "high-first" else struct.pack("<f", 1.5)
    with mill.driver("outfeed") as driver:

        def inside_cip(command):
            return driver.generic_message(0x4B, 0x67, 1, request_data=b"\x07" + bytes(6) + command).value[7:]

        for first, ask in [(42, inside_cip), (52, Csp(mill.hosts["outfeed"]).pccc)]:
            data_of(ask(plc_5(0x67, 1, 9, first, b"\x99\x09\x06\x94\x08" + typed)))
            data_of(ask(plc_5(0x00, 2, 9, first + 1, high_first)))
            data_of(ask(plc_5(0x67, 10, 61, 0, b"\x99\x09\x15\x42" + autoscan(0, 2.5, first=first + 2))))
            data_of(ask(b"\x08\x00\x34\x12" + words(0) + autoscan(0, 3.5, first=first + 3)))
            assert [mill.get(f"outfeed.A{first + step:03}") for step in range(4)] == [1.5, 1.5, 2.5, 3.5]

            assert data_of(ask(plc_5(0x68, 1, 9, first, words(1)))) == b"\x99\x09\x06\x94\x08" + typed
            assert data_of(ask(plc_5(0x01, 2, 9, first, b"\x04"))) == high_first
            feedback = data_of(ask(plc_5(0x68, 20, 61, 0, words(20))))
            assert (feedback[:4], len(feedback), feedback[36] & 3) == (b"\x99\x09\x29\x42", 44, 0b10)
            assert data_of(ask(b"\x01\x00\x34\x12" + words(32) + b"\x02"))[0] & 3 == 0b10


def test_labels_links_traces_and_the_fault_queue(run):
    mill = run()
    csp = Csp(mill.hosts["outfeed"])

    def read(size, file, kind, element):
        return data_of(csp.pccc(slc(0xA2, size, file, kind, element)))

    def selection(entry):
        return read(11, 39, 0x8E, entry).decode().strip()

    assert read(22, 10, 0x8E, 0) + read(6, 11, 0x8E, 0) == b"FIL SPEED  FIL ARM CURm/s   "
    assert read(22, 18, 0x8E, 0) == b"ZERO ANALOGONE ANALOG "
    assert read(2, 37, 0x89, 0) == words(0x2000 | 86)
    assert selection(*unwords(read(2, 37, 0x89, 16))) == "TACH 1"
    data_of(csp.pccc(slc(0xAA, 2, 25, 0x89, 0, words(0x1000 | 43))))
    assert (mill.get("outfeed.P000"), read(2, 25, 0x89, 0)) == ("location_2", words(0x1000 | 43))
    mill.set("outfeed.P000", "default")

    # Channel 1 is to record A042, triggered by A042 itself rising through 0.5.
    data_of(csp.pccc(slc(0xAA, 4, 48, 0x8A, 2, struct.pack("<f", 999))))
    data_of(csp.pccc(slc(0xAA, 6, 51, 0x89, 0, words(1, 0x1000 | 42, 0x1000 | 42))))
    until(lambda: read(2, 52, 0x89, 0) == words(2))
    mill.set("outfeed.location_1", 7)
    until(lambda: read(2, 52, 0x89, 0) == words(4))
    replies = (csp.pccc(slc(0xA2, 4, 56, 0x8A, point)) for point in range(1000))
    points = [struct.unpack("<f", reply[4:])[0] for reply in replies if reply[1] == 0]
    assert (points[0], points[-1]) == (0, 7)

    assert read(32, 60, 0x89, 0) == bytes(32)
    mill.command("estop")
    mill.wait_for("outfeed.fault", "estop")
    assert selection(*unwords(read(2, 60, 0x89, 0))) == "ESTOP"


def test_a_bad_write_is_refused_whole_with_its_status(run):
    mill = run()
    csp = Csp(mill.hosts["outfeed"])
    for file, kind, element, data, status in [
        (61, 0x89, 0, autoscan(1, 1, float("nan")), VALUE),
        (61, 0x89, 0, autoscan(1, *[1] * 9), VALUE),
        (61, 0x89, 0, autoscan(1, 1, 1)[:-4], SIZE),
        (61, 0x89, 0, autoscan(1, 1, first=0), DENIED),
        (61, 0x89, 0, autoscan(1, 1, first=2**32 - 1), ADDRESS),
        (61, 0x89, 4, words(1), ADDRESS),
        (28, 0x89, 5, words(0, 1), DENIED),
        (9, 0x8A, 42, words(1), SIZE),
        (9, 0x89, 42, words(1, 1), TYPE),
        (9, 0x8A, 999, words(1, 1), DENIED),
        (9, 0x8A, 60000, words(1, 1), PAST_THE_END),
        (25, 0x89, 0, words(0x7000), VALUE),
        (37, 0x89, 19, words(0), DENIED),
        (7, 0x89, 0, words(0), ADDRESS),
    ]:
        assert csp.pccc(slc(0xAA, len(data), file, kind, element, data)) == b"\x4f\xf0\x34\x12" + bytes([status]), data
    assert (mill.get("outfeed.loc_bit_1"), mill.get("outfeed.location_1")) == (0, 0)
    assert mill.port("outfeed", "csp").totals.refused == 14


def test_a_read_only_port_refuses_every_write(run):
    mill = run(keys="")
    assert Csp(mill.hosts["outfeed"]).pccc(slc(0xAA, 2, 28, 0x89, 6, words(1)))[4] == DENIED
    with mill.driver("outfeed", SLCDriver) as plc:
        assert not plc.write(("N28:6", 1)) and plc.read("N28:6").value == 0


def test_csp_requests_may_be_split_or_joined_and_a_vanished_writer_loses_its_bits(run):
    mill = run(keys='writable = true\ntimeout = "3 s"')
    first, second = Csp(mill.hosts["outfeed"]), Csp(mill.hosts["outfeed"])
    assert first.id != second.id
    echoes = [b"\x06\x00" + words(transaction) + b"\x00hi" for transaction in (0xFFFE, 0xFFFF, 0)]
    first.socket.sendall(b"".join(map(first.request, echoes)))
    second.trickle(second.request(echoes[0]))
    assert [first.reply() for _ in echoes] + [second.reply()] == [
        b"\x46" + it[1:4] + b"hi" for it in echoes + echoes[:1]
    ]

    data_of(first.pccc(slc(0xAA, 20, 61, 0x89, 0, autoscan(1, 2.5))))
    assert data_of(first.pccc(slc(0xA2, 2, 28, 0x89, 6))) == words(1)
    first.vanish()
    mill.wait_for("outfeed.loc_bit_1", 0)
    assert (mill.get("outfeed.location_1"), mill.port("outfeed", "csp").losses) == (2.5, 1)

    mill.wait_for("outfeed.eip_genl_to", 1)
    with mill.driver("outfeed", SLCDriver) as plc:
        until(lambda: plc.read("N28:20/1").value is False)

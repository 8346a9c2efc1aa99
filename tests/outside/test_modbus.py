"""Modbus TCP, with pymodbus, mbpoll and tshark."""

import csv
import random
import socket
import struct
import subprocess
import sys

import pytest
from pymodbus.client import ModbusTcpClient
from running import PATIENCE, Running, dissect, until

REAL = ModbusTcpClient.DATATYPE.FLOAT32
RUN, STOP = 4, 6
READ_ID = bytes.fromhex("0000 0006 01 03 0002 0001")


def listen(node, keys='writable = true\ntimeout = "600 s"'):
    return f'[[listen]]\nnode = "{node}"\nprotocol = "modbus"\naddress = "127.0.0.1:0"\n{keys}\n'


def real(value, order="little"):
    return ModbusTcpClient.convert_to_registers(value, REAL, order)


def read_real(client, address, order="little"):
    return client.convert_from_registers(client.read_holding_registers(address, count=2).registers, REAL, order)


def connect(line, node, **options):
    host, port = line.endpoint(node)
    client = ModbusTcpClient(host, port=port, timeout=PATIENCE, retries=0, **options)
    assert client.connect()
    return client


def dial(line, node, source="127.0.0.1"):
    stream = socket.create_connection(line.endpoint(node), PATIENCE, (source, 0))
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return stream


def is_closed(stream):
    try:
        return stream.recv(1) == b""
    except ConnectionResetError:
        return True


@pytest.fixture
def run(start, api, tmp_path):
    return lambda *listens, **options: Running(start, api, tmp_path, "".join(listens), **options)


def test_every_function_works_and_tshark_agrees(run, tmp_path):
    line, packets = run(listen("gluer"), listen("pull")), []
    pull = connect(line, "pull", trace_packet=lambda sent, data: packets.append((sent, data)) or data)
    pull.write_registers(24, real(300.5))
    pull.write_register(106, 0xFFFE)
    pull.write_coil(96, True)
    pull.write_coils(97, [False, True])
    assert [line.get(f"pull.{name}") for name in ["tension_setpoint", "process_in_1", "D096", "D098"]] == [
        300.5,
        -2,
        1,
        1,
    ]
    assert (
        pull.read_coils(96, count=3).bits[:3] == pull.read_discrete_inputs(96, count=3).bits[:3] == [True, False, True]
    )
    assert pull.read_holding_registers(24, count=2).registers == real(300.5)
    assert pull.read_input_registers(106, device_id=255).registers == [0xFFFE]
    assert pull.write_registers(24, real(1e9)).exception_code == 3
    rows = dissect(tmp_path, ["-T", "40000,502"], packets, ["modbus.func_code", "modbus.exception_code"])
    assert rows[1::2] == [[str(code), ""] for code in [16, 6, 5, 15, 1, 2, 3, 4]] + [["16", "3"]]

    connect(line, "gluer").write_registers(4050, [2100, 0, 3600, 0])
    assert [line.get(f"gluer.output_1.dwell_1.{edge}") for edge in ["on", "off"]] == [2100, 3600]


@pytest.mark.parametrize(("order", "flags"), [("low-first", []), ("high-first", ["-B"])])
def test_mbpoll_reads_and_writes_floats_in_either_order(run, order, flags):
    line = run(listen("line", f'writable = true\nword_order = "{order}"'))
    host, port = line.endpoint("line")
    mbpoll = ["mbpoll", "-0", "-1", "-o", "10", "-p", str(port), *flags, "-r", "2", "-t", "4:float", host]
    assert subprocess.check_output(mbpoll, text=True).split()[-2:] == ["[2]:", "4"]
    subprocess.run([*mbpoll, "2.5"], check=True, capture_output=True)
    assert line.get("line.speed_setpoint") == 2.5


@pytest.mark.parametrize("node", ["line", "outfeed", "gluer", "dim"])
def test_the_printed_map_is_the_served_one(run, binary, node):
    line = run(listen(node, ""))
    client, types = connect(line, node), ModbusTcpClient.DATATYPE
    kinds = {"REAL": REAL, "UINT": types.UINT16, "INT": types.INT16, "DINT": types.INT32, "UDINT": types.UINT32}
    rows = csv.DictReader(subprocess.check_output([binary, "map", line.file, node], text=True).splitlines())
    settings = [row for row in rows if row["access"] == "read-write" and row["table"] == "register"][1:]
    assert len(settings) >= 8
    for row in settings[:: 1 + len(settings) // 150]:
        kind = kinds[row["type"]]
        registers = client.read_holding_registers(int(row["address"]), count=kind.value[1]).registers
        (value,) = line.stub.Get(line.pb.GetRequest(names=[row["signal"]])).values
        if row["values"] != "the register of the source":
            assert client.convert_from_registers(registers, kind, "little") == pytest.approx(value.number), row


def test_a_port_is_read_only_until_asked_and_keeps_to_its_role_and_clients(run):
    line = run(listen("line", 'clients = ["127.0.0.1"]'), listen("pull", 'writable = true\nrole = "operator"'))
    assert connect(line, "line").write_registers(2, real(1)).exception_code == 1
    assert is_closed(dial(line, "line", source="127.0.0.2"))
    assert (line.get("line.speed_setpoint"), line.port("line").turned_away) == (4, 1)
    pull = connect(line, "pull")
    assert not pull.write_registers(24, real(310)).isError()
    assert pull.write_coil(96, True).exception_code == 1


def test_a_write_is_retained_and_audited_and_its_repetition_spares_the_disk(run):
    line = run(listen("line"))
    client = connect(line, "line")
    for _ in range(100):
        assert not client.write_registers(2, real(1.1)).isError()
        assert client.write_registers(2, real(99)).exception_code == 3
    entries = until(lambda: (found := line.audit("line.speed_setpoint"))[1:] and found)
    assert len(entries) == 2 and entries[0].who == "modbus://{}:{}".format(*client.socket.getsockname())
    line.process.kill()
    line.process.wait()
    line.launch()
    assert line.get("line.speed_setpoint") == 1.1


def test_a_silent_plc_stops_the_line_and_its_return_starts_nothing(run, binary):
    line = run(listen("line", 'writable = true\ntimeout = "2 s"'))
    plc, display = connect(line, "line"), connect(line, "line")
    display.read_holding_registers(10)
    plc.write_register(0, 0)
    until(lambda: plc.write_register(0, RUN) and line.get("line.state") == "running")
    assert [connection.in_control for connection in line.port("line").connections] == [True, False]
    until(lambda: display.read_holding_registers(10) and line.get("line.state") == "stopped")
    assert line.audit("line quick-stop")[0].who.endswith("went silent")
    status = subprocess.check_output([binary, "status", "--server", line.address], text=True)
    assert "went silent" in status and "lost 1" in status and f":{display.socket.getsockname()[1]} " in status

    assert plc.write_register(0, RUN).exception_code == plc.write_coil(RUN, True).exception_code == 4
    assert line.get("line.state") == "stopped"
    plc.write_coil(RUN, False)
    plc.write_coil(RUN, True)
    line.wait_for("line.state", "running")


def test_a_plc_that_vanishes_and_reconnects_keeps_control(run):
    line = run(listen("line"))
    plc = connect(line, "line")
    plc.write_register(0, 0)
    plc.write_register(0, RUN)
    plc.socket.sendall(b"\0\1" + READ_ID[:5])
    plc.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    plc.close()
    until(lambda: not line.port("line").connections)
    plc = connect(line, "line")
    assert not plc.write_register(0, RUN).isError()
    (connection,) = line.port("line").connections
    assert connection.in_control and connection.counters.received == 1
    plc.write_register(0, STOP)
    line.wait_for("line.state", "stopped", "off")
    assert line.port("line").losses == 0


def test_two_clients_split_and_coalesce_requests_while_their_counters_wrap(run):
    line = run(listen("dim"))
    slow, fast = dial(line, "dim"), dial(line, "dim")
    ids = [struct.pack(">H", number % 65536) for number in range(65530, 65542)]
    requests = b"".join(id + READ_ID for id in ids)
    replies = b"".join(id + bytes.fromhex("0000 0005 01 03 02 FAFA") for id in ids)
    with fast.makefile("rb") as answers:
        for byte in requests:
            slow.sendall(bytes([byte]))
            fast.sendall(requests)
            assert answers.read(len(replies)) == replies
    assert slow.makefile("rb").read(len(replies)) == replies
    assert [each.counters.received for each in line.port("dim").connections] == [12, 12 * len(requests)]


def test_junk_and_a_flood_are_refused_while_the_line_and_its_plc_go_on(run):
    line = run(listen("line"))
    plc = connect(line, "line")
    plc.write_register(0, 0)
    plc.write_register(0, RUN)
    for junk in [b"GET / HTTP/1.1\r\n\r\n", bytes(64), random.Random(1).randbytes(4000)]:
        with dial(line, "line") as stream:
            stream.sendall(junk)
            assert is_closed(stream)
    idle = [dial(line, "line") for _ in range(300)]
    assert is_closed(idle[0]) and read_real(connect(line, "line"), 2) == 4
    busy = [connect(line, "line")]
    while len(busy) < 31:
        assert read_real(busy[-1], 2) == 4
        busy.append(connect(line, "line"))
    assert read_real(busy[-1], 2) == 4 and is_closed(dial(line, "line"))
    port = line.port("line")
    assert (len(port.connections), port.turned_away, port.totals.malformed) == (32, 1, 3)
    line.wait_for("line.state", "running")
    assert read_real(plc, 2) == 4 and line.get("line.fault") == "none"


def test_the_example_plc_runs_a_line(run, root):
    line = run(listen("line"), line="starter")
    host, port = line.endpoint("line")
    script = [sys.executable, root / "examples/plc_modbus.py", "--host", host, "--port", str(port)]
    report = subprocess.run(script, capture_output=True, text=True, check=True, timeout=600).stdout.splitlines()
    assert [row.split()[:2] for row in report[:2]] == [["30", "m/min:"], ["60", "m/min:"]]
    assert float(report[1].split()[-2]) == pytest.approx(line.get("pull.tension_setpoint"), rel=0.1)
    assert line.get("line.state") == "off"

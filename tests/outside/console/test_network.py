"""The network's page."""

import os
import socket

from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient

PORTS = """
[[listen]]
node = "line"
protocol = "modbus"
address = "127.0.0.1:0"

[[listen]]
node = "pull"
protocol = "profibus"
device = "{device}"
parity = "none"
station = 8

[[exchange]]
name = "report"
producer = "pull"
signals = ["speed"]
period = "50 ms"
egd = {{ producer_id = "10.0.0.3", exchange_id = 1, address = "{consumer}" }}
"""


def test_every_fieldbus_port_is_shown_with_its_clients(run_line, open_console, root, tmp_path, wait_for):
    master, slave = os.openpty()
    with open(master), open(slave), socket.socket(type=socket.SOCK_DGRAM) as plc:
        plc.bind(("127.0.0.1", 0))
        device, consumer = os.ttyname(slave), "{}:{}".format(*plc.getsockname())
        file = tmp_path / "line.toml"
        file.write_text(
            (root / "lines/converter/line.toml").read_text() + PORTS.format(device=device, consumer=consumer)
        )
        console = open_console(run_line(file), "network")

        def cells(text):
            return console.row(text).first.get_by_role("cell")

        expect(cells("profibus").nth(2)).to_contain_text(device)
        expect(cells("egd").nth(2)).to_have_text(consumer)
        wait_for(lambda: int(cells("egd").nth(6).inner_text()) > 0)
        host, port = cells("modbus").nth(2).inner_text().split(":")
        with ModbusTcpClient(host, port=int(port), timeout=60) as client:
            client.read_holding_registers(0)
            connection = cells("{}:{}".format(*client.socket.getsockname()))
            expect(connection.nth(5)).to_have_text("1")

"""Acts as a PLC by Modbus alone: starts a line, changes its speed, reads a tension, and turns it off.

Add this to the file of a line that has at least three sections, and run it with `lineshaft run`:

    [[listen]]
    node = "line"
    protocol = "modbus"
    address = "127.0.0.1:5020"
    writable = true

Then: pip install pymodbus==3.16.3 && python examples/plc_modbus.py
"""

import argparse
import sys
import time
from collections.abc import Callable

from pymodbus.client import ModbusTcpClient
from pymodbus.pdu import ModbusPDU

# From `lineshaft map LINE line`.
COMMAND, SPEED_SETPOINT, STATE, FAULT, SPEED, THIRD_TENSION = 0, 2, 10, 11, 14, 1042
NO_COMMAND, RUN, OFF = 0, 4, 9
IS_OFF = 0

SCAN_TIME = 0.05
REAL = ModbusTcpClient.DATATYPE.FLOAT32


def checked(reply: ModbusPDU) -> ModbusPDU:
    if reply.isError():
        sys.exit(f"Modbus exception {reply.exception_code}; `lineshaft status` gives the reason.")
    return reply


class Plc:
    def __init__(self, client: ModbusTcpClient) -> None:
        self.client = client

    def word(self, address: int) -> int:
        return checked(self.client.read_holding_registers(address)).registers[0]

    def real(self, address: int) -> float:
        registers = checked(self.client.read_holding_registers(address, count=2)).registers
        value = self.client.convert_from_registers(registers, REAL, word_order="little")
        assert isinstance(value, float)
        return value

    def command(self, code: int) -> None:
        checked(self.client.write_register(COMMAND, code))

    def scan_until(self, is_done: Callable[[], bool]) -> None:
        """The polling also feeds the port's watchdog: if this script dies, the line makes a quick stop."""
        while not is_done():
            if fault := self.word(FAULT):
                sys.exit(f"The line has fault {fault}.")
            time.sleep(SCAN_TIME)

    def run_at(self, speed: float) -> None:
        setpoint = self.client.convert_to_registers(speed, REAL, word_order="little")
        checked(self.client.write_registers(SPEED_SETPOINT, setpoint))
        self.command(RUN)
        self.scan_until(lambda: abs(self.real(SPEED) - speed) < 0.002 * speed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=5020)
    arguments = parser.parse_args()
    client = ModbusTcpClient(arguments.host, port=arguments.port, timeout=10)
    if not client.connect():  # type: ignore[no-untyped-call]
        sys.exit(f"Nothing serves Modbus on {arguments.host}:{arguments.port}.")
    plc = Plc(client)
    # A start counts only after a 0, so that a word left from before moves nothing.
    plc.command(NO_COMMAND)
    for metres_a_minute in (30, 60):
        plc.run_at(metres_a_minute / 60)
        print(f"{60 * plc.real(SPEED):.0f} m/min: tension {plc.real(THIRD_TENSION):.1f} N")
    plc.command(OFF)
    plc.scan_until(lambda: plc.word(STATE) == IS_OFF)
    print("The line is off.")


if __name__ == "__main__":
    main()

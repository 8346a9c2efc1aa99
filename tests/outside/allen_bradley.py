"""A running line with EtherNet/IP and CSP ports, and clients that build their own frames."""

import random
import socket
import struct
import time

from pycomm3 import CIPDriver
from running import PATIENCE, Running

MESSAGES, IO = 44818, 2222
GET, SET = 0x0E, 0x10
OWNER, INPUT_ONLY = 150, 198


def words(*values):
    return struct.pack(f"<{len(values)}H", *(value & 0xFFFF for value in values))


def unwords(data):
    return list(struct.unpack(f"<{len(data) // 2}H", data))


def free_host():
    """A loopback address on which the standard ports are free, since some clients can use no others."""
    while True:
        host = "127." + ".".join(str(random.SystemRandom().randrange(2, 250)) for _ in range(3))
        try:
            for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
                for port in (MESSAGES, IO):
                    with socket.socket(type=kind) as probe:
                        probe.bind((host, port))
            return host
        except OSError:
            continue


class Mill(Running):
    """A line in which each of `nodes` has an address of its own."""

    def __init__(self, start, api, folder, nodes, line="converter", keys='writable = true\ntimeout = "60 s"'):
        self.hosts = {node: free_host() for node in nodes}
        listens = (
            f'[[listen]]\nnode = "{node}"\nprotocol = "{protocol}"\naddress = "{host}"\n{keys}\n'
            for node, host in self.hosts.items()
            for protocol in ["ethernet-ip"] + ["csp"] * (node not in ("line", "gluer"))
        )
        super().__init__(start, api, folder, "".join(listens), line)

    def port(self, node, protocol="ethernet-ip"):
        return super().port(node, protocol)

    def driver(self, node, kind=CIPDriver):
        driver = kind(self.hosts[node])
        driver.socket_timeout = PATIENCE
        return driver


def path(class_code, instance, attribute=None):
    segments = bytes([0x20, class_code]) + struct.pack("<BxH", 0x25, instance)
    segments += b"" if attribute is None else bytes([0x30, attribute])
    return bytes([len(segments) // 2]) + segments


def item(kind, body=b""):
    return struct.pack("<2H", kind, len(body)) + body


class Stream:
    def __init__(self, host, port):
        self.host = host
        self.socket = socket.create_connection((host, port), timeout=PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def take(self, count):
        data = b""
        while len(data) < count:
            more = self.socket.recv(count - len(data))
            assert more, "the device hung up"
            data += more
        return data

    def trickle(self, frame):
        for byte in frame:
            self.socket.sendall(bytes([byte]))
            time.sleep(0.001)

    def vanish(self):
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.socket.close()


class Session(Stream):
    """Unconnected messages on EtherNet/IP."""

    def __init__(self, host):
        super().__init__(host, MESSAGES)
        self.handle = bytes(4)
        self.socket.sendall(self.frame(0x65, words(1, 0)))
        self.handle = self.take(28)[4:8]

    def frame(self, command, data=b""):
        return words(command, len(data)) + self.handle + bytes(16) + data

    def request(self, message, *more):
        return self.frame(0x6F, bytes(6) + words(2 + len(more)) + item(0) + item(0xB2, message) + b"".join(more))

    def receive(self):
        return self.take(unwords(self.take(24))[1])

    def reply(self):
        """The general status, and what follows it."""
        data = self.receive()
        return data[18], data[20:]

    def ask(self, service, target, data=b""):
        self.socket.sendall(self.request(bytes([service]) + target + data))
        return self.reply()


class Scanner:
    """A class 1 originator that can do what the packaged one cannot: go idle, and wrap its counters."""

    def __init__(self, host, sizes, point=OWNER, sequence=0):
        """It asks for 20 ms, and may be silent for 256 times that."""
        self.session, self.sequence = Session(host), sequence
        self.udp = socket.socket(type=socket.SOCK_DGRAM)
        self.udp.bind((self.session.socket.getsockname()[0], 0))
        self.udp.settimeout(PATIENCE)
        self.triad = random.SystemRandom().randbytes(8)
        self.path = bytes([0x20, 4, 0x24, 1, 0x2C, point, 0x2C, 100])
        inputs, outputs = sizes[0] + 2, sizes[1] + 6 if point == OWNER else 2
        timing = struct.pack("<B3xIHIH", 6, 20000, 0x4800 | outputs, 20000, 0x4800 | inputs)
        request = b"\x54" + path(6, 1) + b"\x0a\x05" + words(0, 0, 7, 0) + self.triad + timing + b"\x01\x04" + self.path
        reply_to = item(0x8001, struct.pack(">2H12x", 2, self.udp.getsockname()[1]))
        self.session.socket.sendall(self.session.request(request, reply_to))
        self.status, self.granted = self.session.reply()

    def send(self, outputs, run=True):
        self.sequence = (self.sequence + 1) % 2**32
        address = item(0x8002, self.granted[:4] + struct.pack("<I", self.sequence))
        data = item(0xB1, words(self.sequence, run, 0) + outputs)
        self.udp.sendto(words(2) + address + data, (self.session.host, IO))

    def exchange(self, outputs, condition, run=True):
        """Answers each packet of inputs with `outputs`, until `condition` holds for one."""
        deadline = time.monotonic() + PATIENCE
        while True:
            self.send(outputs, run)
            if condition(inputs := self.udp.recvfrom(600)[0][20:]):
                return inputs
            assert time.monotonic() < deadline, "waited in vain"

    def close(self):
        return self.session.ask(0x4E, path(6, 1), b"\x0a\x05" + self.triad + b"\x04\x00" + self.path)[0]


class Csp(Stream):
    def __init__(self, host):
        super().__init__(host, IO)
        self.id = bytes(4)
        self.socket.sendall(self.frame(1))
        self.id = self.take(28)[4:8]

    def frame(self, command, data=b""):
        return struct.pack(">BBH", 1, command, len(data)) + self.id + bytes(4) + b"\0\4\0\5" + bytes(12) + data

    def request(self, command):
        return self.frame(7, b"\x08\x05\0\0" + command)

    def reply(self):
        return self.take(int.from_bytes(self.take(28)[2:4]))[4:]

    def pccc(self, command):
        self.socket.sendall(self.request(command))
        return self.reply()

"""Records what later versions must keep: the .proto files, and every fieldbus address. See .ci/refresh-baseline."""

import csv
import gzip
import re
import subprocess
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUF = HERE.parent / "node_modules/.bin/buf"
PROTO = HERE.parents[2] / "proto"
DESCRIPTORS, ADDRESSES, LINE = HERE / "descriptors.binpb", HERE / "addresses.txt.gz", HERE / "line.toml"


def maps():
    """Each node with each of its protocols. CSP's map is a part of EtherNet/IP's."""
    line = tomllib.loads(LINE.read_text())
    for node in [{"name": "line"}, {"name": "helper"}, {"name": "spindle"}, *line["section"], *line["pls"]]:
        yield node["name"], "ethernet-ip"
        yield node["name"], "modbus"
        if node.get("motor", {}).get("kind") == "ac":
            yield node["name"], "profibus"
    for module in line["interface"]:
        yield module["name"], "modbus"


def addresses(binary):
    """A line of text for what each address holds, and one for each of its codes."""
    for node, protocol in maps():
        text = subprocess.check_output([binary, "map", LINE, node, "--protocol", protocol], encoding="utf-8")
        for row in csv.DictReader(text.splitlines()):
            place = f"{node} by {protocol}: {row['table']} {row['address']}"
            yield f"{place} is {row['signal']} as {row['type']} [{row['unit']}]"
            if row["access"] == "read-write":
                yield f"{place} is writable"
            yield from (f"{place} has {code}" for code in re.findall(r"(?:^|; )(\d+ \S+)(?=;|$)", row["values"]))


if __name__ == "__main__":
    subprocess.run([BUF, "build", PROTO, "--exclude-source-info", "--output", DESCRIPTORS], check=True)
    ADDRESSES.write_bytes(gzip.compress("".join(f"{line}\n" for line in addresses(sys.argv[1])).encode(), mtime=0))

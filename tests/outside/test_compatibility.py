"""What has been released keeps working: the .proto files, and the addresses that PLCs are programmed with."""

import gzip
import shutil
import subprocess

import pytest
from baseline.record import ADDRESSES, BUF, DESCRIPTORS, PROTO, addresses


def breaking_changes(folder):
    done = subprocess.run(
        [BUF, "breaking", folder, "--against", DESCRIPTORS], capture_output=True, text=True, check=False
    )
    assert done.returncode == (100 if done.stdout else 0), done.stderr
    return done.stdout


def test_the_proto_files_break_no_client():
    assert breaking_changes(PROTO) == ""


@pytest.mark.parametrize(
    ("file", "old", "new", "complaint"),
    [
        ("line", "string word = 4;", "", "was deleted"),
        ("line", "string word = 4;", "string word = 99;", "was deleted"),
        ("line", "string word = 4;", "string text = 4;", "changed name"),
        ("line", "string word = 4;", "double word = 4;", "changed type"),
        ("line", "rpc Get(", "rpc Read(", 'RPC "Get"'),
        ("bus", "message Done ", "message Over ", 'message "Done"'),
        ("line", "string word = 4;", "string word = 4; string more = 99;", None),
    ],
)
def test_a_breaking_change_is_caught_and_an_addition_is_not(tmp_path, file, old, new, complaint):
    folder = shutil.copytree(PROTO, tmp_path / "proto")
    changed = folder / f"lineshaft/v1/{file}.proto"
    assert old in changed.read_text()
    changed.write_text(changed.read_text().replace(old, new, 1))
    found = breaking_changes(folder)
    assert complaint in found if complaint else found == ""


def test_every_fieldbus_address_and_code_keeps_its_meaning(binary):
    recorded, present = gzip.decompress(ADDRESSES.read_bytes()).decode().splitlines(), set(addresses(binary))
    lost = [line for line in recorded if line not in present]
    assert recorded and not lost, f"{len(lost)} no longer hold, such as:\n" + "\n".join(lost[:20])

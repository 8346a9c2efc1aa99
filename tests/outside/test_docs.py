"""The manual's links lead somewhere, and its gRPC example runs."""

import re
import subprocess
import sys

FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    """The file and the heading of each link within the project."""
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", prose(page)):
        yield (page.parent / target).resolve() if target else page, anchor


def test_every_link_leads_to_a_file_and_a_heading(root):
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in [root / "README.md", *root.glob("docs/*.md")]
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken, "\n".join(broken)


def test_the_readme_lists_every_page(root):
    listed = {target for target, _ in links(root / "README.md")}
    assert [page.name for page in root.glob("docs/*.md") if page not in listed] == []


def test_the_grpc_example_runs_the_line(root, start, api, tmp_path):
    _, address = start("run", root / "lines/starter/line.toml", "--state", tmp_path, "--grpc", "127.0.0.1:0")
    blocks = FENCE.findall((root / "docs/grpc.md").read_text(encoding="utf-8"))
    (example,) = (code.replace("127.0.0.1:50051", address) for language, code in blocks if language == "python")
    output = subprocess.check_output([sys.executable, "-c", example], cwd=api.folder, text=True, timeout=240)
    speed, tension = map(float, re.fullmatch(r"(\S+) m/s, (\S+) N", output.splitlines()[-1]).groups())
    assert abs(speed - 2) <= 0.01 and abs(tension - 200) < 10

"""The manual's examples do what it says, and its links lead somewhere."""

import os
import re

from harness import RASTERCTL, ROOT, STOCK_PROFILES


def blocks(page, language=""):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    return [text for kind, text in found if kind == language]


def files_in(page):
    """The examples that begin with their file's name, in a comment."""
    return {match[1]: text for text in blocks(page) if (match := re.match(r"# (\S+)\n", text))}


def test_the_examples_of_the_laws_print_what_they_show(make_daemon, bus, tmp_path):
    files = files_in("docs/profiles.md")
    (tmp_path / "new.conf").write_text(files["new.conf"])
    client = make_daemon(board=files_in("docs/board-file.md")["rasterd.conf"], stock=STOCK_PROFILES,
                         profiles={"tube.conf": files["tube.conf"]}).client
    steps = re.findall(r"^([#$]) (.*)\n((?:[^#$].*\n)*)",
                       "".join(blocks("docs/profiles.md", "console")), re.MULTILINE)
    assert len(steps) > 10
    for mark, line, output in steps:
        if mark == "#":
            source, socket = re.fullmatch(r"Connect (\S+) to (\S+)\.", line).groups()
            client.call("Adjust.SelectInput", "s", socket)
            client.show(source, socket)
        else:
            result = bus.run("sh", "-c", f"cd '{tmp_path}' && {line}",
                             env={"PATH": f"{RASTERCTL.parent}:{os.environ['PATH']}"})
            assert result.stdout == output, line


def test_the_manual_pages_examples_pass_the_check(bus, tmp_path):
    for page in ("rasterd.conf", "rasterd-profiles"):
        (tmp_path / page).write_text(blocks(f"docs/man/{page}.5.scd")[-1])
    report = bus.rasterctl_json("check", "--stock", STOCK_PROFILES, "--config",
                                tmp_path / "rasterd.conf", tmp_path / "rasterd-profiles")
    assert report["profiles"] and report["warnings"] == []


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_to_a_file_and_a_heading():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            assert not anchor or anchor in anchors(target), (page, path, anchor)

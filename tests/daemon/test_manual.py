"""The manual's examples do what it says, and its links lead somewhere."""

import os
import re
import shutil

import pytest
from harness import BUILD, RASTER_OSD, RASTERCTL, ROOT, STOCK_PROFILES, need

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])

# These build or install, or need another machine or a camera. Other tests do the like.
NOT_HERE = re.compile(
    r"(sudo )?(apt-get|dpkg-buildpackage|meson|systemctl|usermod|mkdir|install|ln) "
    r"|(sudo )?raster-align |sudoedit |tools/demo|tests/|~/rasterd/|.*\| ssh ")


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    return [(kind, text) for kind, text in found if kind in languages]


def files_in(page):
    """The examples that begin with their file's name, in a comment."""
    return {match[1]: text for _, text in blocks(page, "")
            if (match := re.match(r"# (\S+)\n", text))}


def steps(page):
    """Each command or remark, with the output that the page shows for it."""
    for kind, text in blocks(page, "sh", "console"):
        text = text.replace("\\\n", "")
        if kind == "sh":
            found = [(line, "") for line in text.splitlines()]
        else:
            found = re.findall(r"^(?:\$ |(?=# ))(.*)\n((?:(?![#$] ).*\n)*)", text, re.MULTILINE)
        yield from ((line, shown) for line, shown in found if not NOT_HERE.match(line))


def fits(output, shown):
    """A line of three dots stands for any lines, and a page may leave all the output out."""
    pattern = ".*".join(re.escape(part) for part in shown.split("...\n"))
    return not shown or re.fullmatch(pattern, output, re.DOTALL)


# test_deploy.py runs the page that needs a fleet.
@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))
                                  and page.name != "deployment.md"], ids=lambda page: page.name)
def test_the_commands_of_a_page_run_and_print_what_it_shows(make_daemon, bus, tmp_path, page):
    files = files_in(page)
    board = (ROOT / "conf/boards/whole-chassis.conf").read_text() + 'host = { input = "hd3"; };'
    if page.name in ("profiles.md", "board-file.md"):
        board = files_in("docs/board-file.md")["rasterd.conf"]
    daemon = make_daemon(board=board, stock=STOCK_PROFILES,
                         profiles={"tube.conf": files.get("tube.conf", "version = 1;")})
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    shutil.copytree(ROOT / "conf", tmp_path / "conf")
    path = f"{RASTERCTL.parent}:{RASTER_OSD.parent}:{os.environ['PATH']}"

    daemon.client.show("480p")
    for line, shown in steps(page):
        if match := re.fullmatch(r"# Connect (\S+) to (\S+)\.", line):
            daemon.client.call("Adjust.SelectInput", "s", match[2])
            daemon.client.show(match[1], match[2])
            continue
        line = line.replace("sudo ", "").replace("/etc/rasterd", str(daemon.folder))
        line = line.replace("rasterctl check ", f"rasterctl check --stock {STOCK_PROFILES} ")
        result = bus.run("sh", "-c", f"cd '{tmp_path}' && {line}", env={"PATH": path},
                         input="disconnected\n" + "skip\n" * 50)
        # What verify prints depends on the answers.
        assert "verify" in line or fits(result.stdout, shown), (line, result.stdout)


def test_the_manual_pages_examples_pass_the_check(bus, tmp_path):
    for page in ("rasterd.conf", "rasterd-profiles"):
        (tmp_path / page).write_text(blocks(f"docs/man/{page}.5.scd", "")[-1][1])
    report = bus.rasterctl_json("check", "--stock", STOCK_PROFILES, "--config",
                                tmp_path / "rasterd.conf", tmp_path / "rasterd-profiles")
    assert report["profiles"] and report["warnings"] == []


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def assert_links_lead_somewhere(pages):
    for page in pages:
        for path, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            assert not anchor or anchor in anchors(target), (page, path, anchor)


def test_every_link_leads_to_a_file_and_a_heading():
    assert_links_lead_somewhere(PAGES)


def test_the_installed_manual_is_whole(bus, tmp_path):
    """A page of docs/ can therefore name, but not link to, a file elsewhere in the tree."""
    bus.run(need("meson"), "install", "-C", BUILD, "--no-rebuild", "--tags=doc",
            f"--destdir={tmp_path}")
    pages = list(tmp_path.rglob("*.md"))
    assert_links_lead_somewhere(pages)
    named = {name for page in ROOT.glob("docs/man/*")
             for name in re.findall(r"[a-z-]+\.md", page.read_text())}
    assert "faults.md" in named and named <= {page.name for page in pages}


def test_check_warns_of_a_board_file_only_if_it_has_one(bus):
    report = bus.rasterctl_json("check", "--stock", STOCK_PROFILES, "-", input="version = 1;")
    assert report["ok"] and report["warnings"] == []

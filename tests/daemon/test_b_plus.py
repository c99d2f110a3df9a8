"""B+ rises only because an administrator asked for that value on that source."""

from samples import BOARD, PROFILES


def test_calls_that_were_waiting_at_a_trip_do_not_store_the_unsaved_b_plus(make_unit):
    unit = make_unit().start()
    unit.client.service_set(b_plus=69)
    calls = [("Service.Deploy", "sa{sv}", "version = 1;", {}),
             ("Service.Copy", "ssa{sv}", "480p", "576p", {"b_plus": ("b", True)}),
             ("Service.Save",)]
    waiting = []
    with unit.stalls.holding("fsync") as gate:
        for call in calls:
            client = unit.bus.client()
            waiting.append((client, client.send(client.message(*call))))
            client.sync_with_bus()
            if not gate.held:
                gate.wait()
        unit.board.trip_xray()
        unit.client.wait_until(Fault="x-ray")
    for client, serial in waiting:
        client.reply(serial)
    assert "b_plus = 69" not in unit.bus.rasterctl("export").stdout


def test_a_check_of_the_board_file_warns_if_the_bundle_would_go_out_of_use(make_daemon, rasterctl):
    daemon = make_daemon(board=BOARD, profiles={"site.conf": PROFILES})
    daemon.client.deploy('version = 1; profiles = ({ name = "x"; controls = { b_plus = 90; }; });')
    check = ("check", "--config", daemon.board_file, "--stock", daemon.stock_dir,
             "--profiles", daemon.profile_dir, "--state-dir", daemon.state_dir)
    assert "bundle" not in rasterctl(*check).stderr
    daemon.board_file.write_text(BOARD.replace("96", "89"))
    assert "the deployed bundle would not be used" in rasterctl(*check).stderr

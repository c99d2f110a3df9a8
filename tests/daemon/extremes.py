"""Files as large as the limits allow, in the shapes that cost the daemon most."""

import itertools

from crowd import digest, digested, formats, settings

BOARD = """version = 1; adapter = "Simulated I2C adapter";
sync = { chip = "ta1318"; address = 0x6c; inputs = [ "hd3", "sync1" ]; };
deflection = { chip = "s1d2512"; address = 0x46; b_plus_safe = 16;
  h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 160.0 ]; };
decoder = { chip = "ta1270"; address = 0x12; };
host = { input = "hd3"; fit = true; };
mute = { control = "sync_dac3"; value = 1; };
limits = { b_plus = [ 16, 96 ]; };
"""
GEOMETRY = ("h_position v_size v_position s_correction c_correction keystone pincushion corner "
            "pin_balance parallelogram v_focus").split()
POLARITIES = ("positive", "negative")
TRAITS = [dict(zip(("input", "h_polarity", "v_polarity", "scan"), values))
          for values in itertools.product(("hd3", "sync1", "sync2"), POLARITIES, POLARITIES,
                                          ("progressive", "interlaced"))]


def geometry(code, count=len(GEOMETRY)):
    return dict.fromkeys(GEOMETRY[:count], code)


def profile_file(profiles, listed=()):
    return settings({"version": 1, "formats": list(listed), "profiles": profiles})


def for_formats(count, controls, prefix="f", v_hz=70.0):
    """A profile for each of so many new formats."""
    listed = formats(prefix, count, v_hz)
    return profile_file([{"name": f["name"], "match": {"format": f["name"]}, "controls": controls}
                         for f in listed], listed)


def for_traits(count, prefix="t", controls=1, **match):
    """Profiles that match inputs, polarities and scans, each above the one before."""
    return profile_file([
        {"name": f"{prefix}{i}", "match": {**match, **TRAITS[i % len(TRAITS)], "priority": i},
         "controls": geometry(i % 60, controls)} for i in range(count)])


def without_matches(count, listed):
    """Each profile gets a warning, which looks through all formats for the name that was meant."""
    stem = "a-rather-long-name-that-many-share"
    return profile_file([{"name": f"{stem}-p{i}", "controls": {"v_size": 1}} for i in range(count)],
                        formats(f"{stem}-f", listed, 70.0))


def for_games(modes, titles, code):
    """Calibrated modes, as many that have only offsets and so are fitted, and titles."""
    def mode(i, kind):
        lines, width = 250 + i % 64, 240 + i // 64 * 4 + 2 * (kind == "offsets")
        return {"h_khz": 15.7, "v_hz": round(15700 / lines, 3), "h": [width, 380, 410, 450],
                "v": [224, 234, 237, lines], kind: {"v_size": code}}

    return settings({
        "version": 1, "modes": [mode(i, "controls") for i in range(modes)],
        "mode_offsets": [mode(i, "offsets") for i in range(modes)],
        "titles": [{"name": f"game{i}", "offsets": {"v_size": code}} for i in range(titles)]})


def write_state(daemon, learnt=256, saves_each=1, controls=1, profiles=0):
    """Before its start. With `profiles`, so many more saves on 480p, each under a selection."""
    found = formats("learnt", learnt, 150.0)
    saves = [{"channel": "main", "format": f["name"], "h_khz": f["h_khz"], "v_hz": f["v_hz"],
              **(TRAITS[i] if i else {}), "profile": "", "controls": geometry(61, controls)}
             for f in found for i in range(saves_each)]
    saves += [{"channel": "main", "format": "480p", "profile": f"t{i}", "selected": True,
               "controls": geometry(62, controls)} for i in range(profiles)]
    state = {"version": 2, "learnt_formats": found, "adjustments": saves}
    (daemon.state_dir / "state.conf.v2").write_text(
        settings({**state, "checksum": digest(digested(state))}))


def write_games(daemon, modes=2000, titles=10000):
    """Before its start: a cabinet on which so many modes and titles were saved."""
    saved = "2026-01-01T00:00:00.000000Z"
    state = {"version": 3, "modes": [], "titles": [
        {"name": f"game-{i}", "offsets": {"v_size": i % 20, "v_position": -3}, "saved": saved}
        for i in range(titles)]}
    for i in range(modes):
        active, total = 160 + i % 80, 264 + i // 80
        state["modes"].append({
            "h_khz": 15.7, "v_hz": round(15700 / total, 4), "h": [320, 333, 364, 416],
            "v": [active, active + 8, active + 11, total], "controls": geometry(i % 60, 6),
            "saved": saved})
    (daemon.state_dir / "state.conf.v3").write_text(
        settings({**state, "checksum": digest(digested(state))}))

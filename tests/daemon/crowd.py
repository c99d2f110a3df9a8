"""A unit with as many formats as it may have: listed ones in a file, and learnt ones."""

import struct


def digest(text):
    """FNV-1a"""
    value = 0xCBF29CE484222325
    for byte in text:
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


def digested(value, key=""):
    """The bytes over which a state file has its checksum."""
    if isinstance(value, dict):
        body = b"{" + b"".join(digested(item, name) for name, item in value.items()) + b")"
    elif isinstance(value, list):
        body = b"(" + b"".join(map(digested, value)) + b")"
    elif isinstance(value, str):
        body = b"s" + value.lower().encode() + b"\0"
    elif isinstance(value, bool):
        body = b"t" if value else b"f"
    else:
        body = b"n" + struct.pack("<d", value)
    return key.encode() + b"\0" + body


def written(value):
    if isinstance(value, dict):
        return "{ " + settings(value) + "}"
    if isinstance(value, list):
        return "(\n" + ",\n".join(map(written, value)) + ")"
    return f'"{value}"' if isinstance(value, str) else repr(value)


def settings(group):
    return "".join(f"{key} = {written(value)}; " for key, value in group.items())


def formats(prefix, count, v_hz):
    """Their field rates are well above 60 Hz, so that 480i and 480p stay what they are."""
    return [{"name": f"{prefix}{i}", "h_khz": 16.0 + i % 64 / 2, "v_hz": v_hz + i // 64 * 2}
            for i in range(count)]


def crowd(daemon, listed=1000, learnt=256):
    """Before its start. Each listed format has a profile, and each learnt one an adjustment."""
    known, found = formats("listed", listed, 70.0), formats("learnt", learnt, 110.0)
    (daemon.profile_dir / "crowd.conf").write_text(settings({
        "version": 1, "formats": known,
        "profiles": [{"name": f["name"], "match": {"format": f["name"]},
                      "controls": {"v_size": 60}} for f in known]}))
    state = {
        "version": 1, "learnt_formats": found, "bundle": {"active": ""},
        "adjustments": [{"channel": "main", "format": f["name"], "profile": "",
                         "controls": {"v_size": 61}} for f in found]}
    (daemon.state_dir / "state.conf").write_text(
        settings({**state, "checksum": digest(digested(state))}))

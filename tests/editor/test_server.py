"""The rules of safety, against a running editor."""

import asyncio
import base64
import io
import json
import re
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote, urlsplit

import pytest

from centrode.editor import supervisor, workspace
from centrode.editor.server import serve
from centrode.errors import ExportError, InputError
from tests.editor.fuzzing import odd_request, outcome
from tests.editor.serving import FOUR_BAR, GEARS, unruly

SAVE = {"name": "a.toml", "text": FOUR_BAR}
TABLE = "angle,radius\n" + "".join(f"{angle},30\n" for angle in range(0, 360, 10))
ROUTES = ["start", "sample", "open", "upload", "edit", "watch", "save", "build", "download", "stop", "preview"]


def apart(work, *arguments, **options):
    """In a thread of its own, since the browser's driver keeps an event loop running in this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work, *arguments, **options).result()


def from_table(name):
    return f'kind = "friction-pair"\n[pitch]\ntable = {json.dumps(str(name))}\n'


def test_it_listens_on_the_loopback_address_alone_and_says_when_a_port_is_taken(server, monkeypatch):
    async def note(self, sockets):
        bound.extend(listener.getsockname()[0] for listener in sockets)

    bound = []
    monkeypatch.setattr("uvicorn.Server.serve", note)
    apart(serve, None, port=0, announce=print)
    assert bound == ["127.0.0.1"]
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{24}/", server.address)
    with pytest.raises(InputError, match="cannot be used"):
        serve(None, port=urlsplit(server.address).port, announce=print)


def test_each_request_needs_the_token(server):
    token = urlsplit(server.address).path.strip("/")
    for start in ["/", "/wrong/", f"/{token[:-1]}/", f"/{token}x/", "/%ff/", f"/x/../{token}/"]:
        assert {server.ask(start + route, SAVE)[0] for route in ROUTES} == {403}
        assert server.ask(start, method="GET")[0] == 403
    assert server.files() == []


def test_a_foreign_host_or_origin_is_refused(server):
    own = urlsplit(server.address).netloc
    foreign = [{"Host": "example.org"}, {"Host": f"{own}.example.org"}, {"Host": "127.0.0.1:1"}]
    foreign += [{"Origin": origin} for origin in ("http://example.org", "null", "http://127.0.0.1:1", f"https://{own}")]
    assert {server.ask("save", SAVE, headers=headers)[0] for headers in foreign} == {403}
    assert server.files() == []
    assert server.ask("save", SAVE, headers={"Origin": f"http://{own}"})[0] == 200


def test_it_writes_only_inside_the_folder(server, tmp_path):
    (tmp_path / "other.toml").write_text("theirs")
    (server.folder / "link.toml").symlink_to(tmp_path / "other.toml")
    (server.folder / "door").symlink_to(tmp_path)
    for name in ["../a.toml", str(tmp_path / "a.toml"), "..\\a.toml", "link.toml", "door/a.toml", "a.py", "a\0.toml"]:
        assert server.ask("save", SAVE | {"name": name, "known": "theirs"})[0] == 400
        assert server.ask("watch", {"name": name, "files": []})[0] == 400
    assert server.ask("upload?name=door/a.csv", b"1")[0] == server.ask("upload?name=a.py", b"1")[0] == 400
    held = server.ask(f"upload?name={quote('../../b.csv')}", b"1")[1]["name"]
    assert server.ask("save", SAVE | {"text": from_table(held)})[0] == 200
    assert (server.folder / held).resolve().is_relative_to(server.folder)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("other.toml", "theirs")]


def test_a_build_reads_only_inside_the_folder(server, tmp_path):
    (tmp_path / "outside.csv").write_text(TABLE)
    (server.folder / "inside.csv").write_text(TABLE)
    (server.folder / "link.csv").symlink_to(tmp_path / "outside.csv")
    (server.folder / "inner.toml").symlink_to(tmp_path / "outside.csv")
    assert server.build(from_table("inside.csv"))["files"] == ["inside.csv"]
    texts = [from_table(name) for name in (tmp_path / "outside.csv", f"../{tmp_path.name}/outside.csv", "link.csv")]
    for text in [*texts, FOUR_BAR + '[output]\nprocess = "inner.toml"\n']:
        assert "only files inside" in server.build(text)["faults"][0]["message"]


def test_an_upload_has_a_size_limit(server):
    status, answer = server.ask("upload?name=big.csv", bytes(10_000_001))
    assert (status, "up to 10 MB" in answer["error"]) == (413, True)


def test_a_dropped_file_is_built_from_but_written_only_with_the_design_and_never_over_another(server):
    (server.folder / "r.csv").write_text("theirs")
    name = server.ask("upload?name=r.csv", TABLE.encode())[1]["name"]
    server.ask("upload?name=unused.csv", b"1")
    assert '"center_distance_mm">60\xa0mm' in server.build(from_table(name))["figures"]
    assert server.files() == ["r.csv"]
    server.ask("save", SAVE | {"text": from_table(name)})
    assert server.files() == ["a.toml", "r-2.csv", "r.csv"]
    assert [(server.folder / file).read_text() for file in ("r.csv", name)] == ["theirs", TABLE]


def test_a_file_that_has_changed_is_not_overwritten_unasked(server):
    file = server.folder / "a.toml"
    file.write_bytes(b"theirs\r\n")
    file.chmod(0o640)
    assert [server.ask("save", SAVE | {"known": known})[0] for known in (None, "older\n")] == [409, 409]
    assert file.read_bytes() == b"theirs\r\n"
    assert server.ask("save", SAVE | {"known": "theirs\n"})[0] == 200
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == (FOUR_BAR.replace("\n", "\r\n").encode(), 0o640)


def test_a_save_that_fails_halfway_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.toml").write_text("old")
    monkeypatch.setattr(workspace.os, "fsync", full)
    with pytest.raises(ExportError, match="No space"):
        workspace.Workspace(tmp_path).save("a.toml", "new", known="old")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.toml", "old")]


def test_a_newer_build_takes_the_place_of_a_search(server):
    with server.open("build", {"name": "a.toml", "text": unruly("search")}) as search:
        assert "progress" in json.loads(search.readline())
        assert "swing_deg" in server.build(FOUR_BAR)["figures"]
        assert all("progress" in json.loads(line) for line in search)


def test_a_hang_is_ended_and_the_next_build_runs(plugins, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(plugins))

    async def builds():
        boss, job = supervisor.Supervisor(), {"job": "build", "folder": str(tmp_path), "name": "a.toml", "held": {}}
        await boss.warm_up()
        with monkeypatch.context() as patch:
            patch.setattr(supervisor, "PATIENCE", 0.3)
            hung = [line async for line in boss.run(job | {"text": unruly("hang")})]
        after = [line async for line in boss.run(job | {"text": "kind = 1"})]
        await boss.close()
        return hung, after

    hung, after = apart(asyncio.run, builds())
    assert b"gave no sign for 0.3 s and was ended" in hung[0]
    assert b"kind: missing" in after[0]


def test_the_figures_that_need_no_outline_can_be_sent_ahead(server):
    with server.open("build", {"name": "a.toml", "text": GEARS.replace("0.3", "0"), "slow": True}) as answers:
        assert json.loads(answers.readline())["early"]["center_distance_mm"] == "48\xa0mm"


def test_a_fault_in_a_plugin_is_told(server):
    assert "KeyError('lost')" in server.build(unruly("fault"))["faults"][0]["message"]


def test_a_design_that_fails_a_check_is_not_downloaded(server):
    text = GEARS + "[parts.driver]\nbore = 60\n"
    answer = server.ask("download", {"name": "a.toml", "text": text, "formats": ["dxf"]})[1]
    assert ("zip" in answer, "fails a check" in answer["faults"][0]["message"]) == (False, True)


def test_a_format_that_refuses_is_left_out_of_the_zip_and_named(server):
    text = GEARS + '[output]\nprocess = "wire-edm"\n'
    answer = server.ask("download", {"name": "a.toml", "text": text, "formats": ["gcode", "svg"]})[1]
    names = zipfile.ZipFile(io.BytesIO(base64.b64decode(answer["zip"]))).namelist()
    assert {name.partition("/")[0] for name in names if "/" in name} == {"svg", "design"}
    assert answer["notes"][0].startswith("GCODE is left out.")


def test_odd_requests_are_answered_or_refused_but_break_nothing(server):
    for seed in range(100):
        assert outcome(server, *odd_request(seed, builds=False)) in ("answered", "refused")
    assert all(name.endswith(".toml") for name in server.files())

import pytest

from centrode.errors import InputError
from centrode.inputs.design_file import changed, parse_design, read_design, typed_value

TEXT = 'name = "Größe"  # 30°\n\n[pitch]\nradius = "2·x"\n'
DATA = {"name": "Größe", "pitch": {"radius": "2·x"}}


def read(folder, content):
    (folder / "d.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_design(folder / "d.toml", {})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_reads_every_unicode_form(tmp_path, encoding, line_end):
    assert read(tmp_path, TEXT.replace("\n", line_end).encode(encoding)) == DATA


def test_a_guessed_code_page_is_told_unless_only_comments_depend_on_it(tmp_path):
    with pytest.warns(UnicodeWarning, match="cp1252"):
        assert read(tmp_path, TEXT.encode("cp1252")) == DATA
    with pytest.warns(UnicodeWarning, match="utf-8"):
        assert read(tmp_path, TEXT.encode() + b"# \xe9") == DATA
    assert read(tmp_path, "# колесо\na = 1".encode("cp1251")) == {"a": 1}


@pytest.mark.parametrize("path", [r'"data\table.csv"', r'"data\\table.csv"', '"data/table.csv"'])
def test_a_windows_path_is_no_escape(tmp_path, path):
    assert read(tmp_path, f"table\u00a0= {path}") == {"table": "data/table.csv"}


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("radius = 40 + cos(phi)", "need quotes"),
        ("kind = cam", "need quotes"),
        ("module = 1,5", "decimal mark"),
        ("module = .5", "each side"),
        ("bore = 8 mm", "without its unit"),
        ("kind = “cam”", "straight quotes"),
        ("a = 2", "twice"),
        ('kind = "cam', "closing quote"),
        ("hub = True", "small letters"),
        ("module: 2", "key = value"),
        ("```toml", "Remove this line"),
    ],
)
def test_a_slip_gets_its_line_and_advice(tmp_path, line, advice):
    with pytest.raises(InputError, match=f"(?s)Line 2 .*{advice}"):
        read(tmp_path, f"a = 1\n{line}\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a = " + "[" * 5000, "nested"),
        ("a" + ".a" * 100_000 + " = 1", "nested"),
        ("a" + ".a" * 30 + " = 1", "nested"),
        ("a = " + "9" * 5000, "digits"),
        (" " * 900_000 + "a", "not valid TOML"),
        ("#" * 1_100_000, "limit is 1 MB"),
        (bytes(range(256)), "not a text file"),
    ],
    ids=range(7),
)
def test_limits(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    (tmp_path / "wheel.toml").touch()
    with pytest.raises(InputError, match=r"weel\.toml.*Did you mean wheel\.toml"):
        read_design(tmp_path / "weel.toml", {})
    with pytest.raises(InputError, match="folder"):
        read_design(tmp_path, {})


def test_changes_reach_into_tables_and_lists_of_a_copy():
    data = {"segments": [{"over": 1}, {"over": 2}], "output": "yoke"}
    found = changed(data, {"segments[2].over": 5, "parts.cam.bore": 8, "output.kerf": 0.2})
    assert found["segments"] == [{"over": 1}, {"over": 5}]
    assert (found["parts"], found["output"]) == ({"cam": {"bore": 8}}, {"type": "yoke", "kerf": 0.2})
    assert data == {"segments": [{"over": 1}, {"over": 2}], "output": "yoke"}
    for key in ("segments[0].over", "segments[3]", "segments.over", "segments[1].over.x", "count[1]", "."):
        with pytest.raises(InputError):
            changed(data, {key: 1})


def test_typed_values():
    texts = ["3", ".5", "[1, 2]", "true", "laser", "1 + cos(x)", "1\nb = 2"]
    assert [typed_value(text) for text in texts] == [3, 0.5, [1, 2], True, *texts[-3:]]


@pytest.mark.parametrize("path", [r'"\\server\share\lift.csv"', r'"\\\\server\\share\\lift.csv"'])
def test_a_pasted_path_to_a_server_keeps_both_its_slashes(path):
    assert parse_design(f"table = {path}") == {"table": "//server/share/lift.csv"}

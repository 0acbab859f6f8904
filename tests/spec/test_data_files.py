import pytest

from queuecli.errors import SpecError
from queuecli.spec import load
from queuecli.spec.data_file import read_column
from queuecli.spec.problems import Problem


@pytest.fixture
def read(tmp_path):
    def values(data, column=None):
        (tmp_path / "data.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_column(tmp_path / "data.csv", column).values.tolist()

    return values


@pytest.mark.parametrize(
    ("data", "column"),
    [
        ("1.5\n2\n1200.25", None),
        ("# measured, in s\n1.5\n\n2\n1.20025e3\n\n", None),
        ("Service times, March\n\ntime\n1.5\n2\n1200.25\n", None),
        ("time\n1,5\n2,0\n1200,25\n", None),
        ("1,5\n2\n1200,25\n", None),
        ("time,,\n1.5,,\n,,\n2,,\n1200.25,,\n", None),
        ("id,time\r\n1,1.5\r\n2,2\r\n3,1200.25\r\n".encode("utf-8-sig"), "time"),
        ("id\tdurée\n1\t1.5\n2\t2\n3\t1200.25\n".encode("utf-16"), "durée"),
        ("id;durée\n1;1,5\n2;2\n3;1.200,25\n".encode("cp1252"), "durée"),
        ("sep=;\nExport;2024\n;\nid; Time \n1;1,5\n2;2\n3;1 200,25\n", "time"),
        ('note,time\n"a, b",1.5\n"two\nlines",2\nc,"1,200.25"\n', "time"),
        ("id,time\n1,1.5\nid,time\n2,2\n3,1200.25\n", "2"),
        ("  1  1.5\n  2  2\n  3  1200.25\n", "2"),
        ("2023,2024\n1,1.5\n2,2\n3,1200.25\n", "2024"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, data, column):
    assert read(data, column) == [1.5, 2, 1200.25]


@pytest.mark.parametrize(
    ("data", "column", "line", "words"),
    [
        ("a,b\n1,2\n", None, 2, "choose one with `column`: `a` or `b`"),
        ("1,5\n2,5\n", None, 1, "decimal commas"),
        ("id,time\n1,2\n", "tme", None, "did you mean `time`?"),
        ("id,время\n1,2\n".encode("cp1251"), "время", None, "saving it as UTF-8"),
        ("a,a\n1,2\n", "a", 1, "2 columns are headed"),
        ("id,time\n1,2,5\n", "time", 2, "3 cells under 2 headings"),
        ("time\nNaN\n1\n", None, 2, "`NaN` is not a number"),
        ("time\n1\n#DIV/0!\n", None, 3, "is not a number"),
        ("time\n#DIV/0!\n1\n", None, 2, "is not a number"),
        ("1:30\n2\n", None, 1, "`1:30` is not a number"),
        ("a;b\n1;1.5\n2;2,5\n", "b", 3, "use one of them"),
        ("time\n1,234\n987\n", None, 2, "thousands separator"),
        ("a,b\nx,1\ny,2\nTotal,3\n", "b", 4, "summary"),
        ('a,b\n1,"x\n2,y\n', "a", 2, "quotation mark"),
        ("time\n", None, None, "no numbers"),
        ("1e999\n", None, 1, "limit"),
        (b"PK\x03\x04", None, None, "workbook"),
    ],
)
def test_an_unclear_table_is_refused(read, data, column, line, words):
    with pytest.raises(Problem) as caught:
        read(data, column)
    assert words in caught.value.cause
    assert caught.value.line == line


def test_a_damaged_first_value_does_not_pass_silently_for_a_heading(tmp_path):
    (tmp_path / "data.csv").write_text("time\nabout 1.5\n2\n")
    (warning,) = read_column(tmp_path / "data.csv").warnings
    assert "`about 1.5` on line 2" in warning


def test_empirical_reads_beside_the_spec_and_only_once(tmp_path):
    (tmp_path / "times.csv").write_text("id,time\n1,1\n2,1\n3,\n4,2.5\n")
    (tmp_path / "a.yaml").write_text(
        "arrivals: {type: poisson, rate: 0.5}\n"
        "service: {type: empirical, file: times.csv, column: time}\n"
    )
    spec = load(tmp_path / "a.yaml")
    assert spec.queue.service.mean == pytest.approx(1.5)
    assert "left out 1 row with an empty cell" in spec.warnings[0]
    (tmp_path / "times.csv").unlink()
    in_slots = {"time": "discrete", "arrivals": {"type": "bernoulli", "probability": 0.1}}
    with pytest.raises(SpecError, match=r"a\.yaml:2: service\.file: .*times\.csv:5: .*whole"):
        spec.with_overrides(in_slots)

import io

import pytest
from click.testing import CliRunner

import queuecli
from queuecli.commands import main
from queuecli.fit.observations import read_gaps
from queuecli.spec import text

SECONDS = ["00", "01.5", "04", "04.25", "09"]
GAPS = [1.5, 2.5, 0.25, 4.75]
DATES = [f"2024-03-31 00:59:{second}" for second in SECONDS]


@pytest.fixture
def gaps(tmp_path):
    def gaps(lines, column=None, encoding="utf-8"):
        path = tmp_path / "log.csv"
        path.write_bytes("\r\n".join(lines).encode(encoding))
        return read_gaps(path, column, are_gaps=False).values.tolist()

    return gaps


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "lines",
    [
        DATES,
        DATES[::-1],
        [date.replace(" ", "T") + "Z" for date in DATES],
        ["Café log", "", "id,time", *(f"7,{date}" for date in DATES)],
        ["Zeit;n", *(f"{date.replace('.', ',')};1" for date in DATES)],
        ["time", *(date.replace(".", ",") for date in DATES)],
        [f"{date} 200" for date in DATES],
        ["t", "0", "1,5", "4", "4,25", "9"],
    ],
)
def test_files_as_they_are_saved(gaps, lines, encoding):
    assert gaps(lines, encoding=encoding) == GAPS


def test_time_zones_are_brought_together(gaps):
    times = ["00:59:00Z", "02:59:01.5+02:00", "06:29:04+0530", "00:59:04.25 UTC", "00:29:09-00:30"]
    assert gaps([f"2024-03-31T{time}" for time in times]) == GAPS


@pytest.mark.parametrize(
    ("start", "unit"), [("2024-03-31 00:00:00.", 1e-9), ("1711843200.", 1e-9), ("1711843200", 1)]
)
def test_no_nanosecond_is_lost(gaps, start, unit):
    found = gaps([f"{start}{count:09d}" for count in (1, 2, 4, 7, 11)])
    assert found == pytest.approx([unit, 2 * unit, 3 * unit, 4 * unit], rel=1e-12, abs=0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_are_whole_across_the_pieces_of_a_file(monkeypatch, encoding, end):
    monkeypatch.setattr(text, "_PIECE", 17)
    lines = [f"é{number}" for number in range(200)]
    file = io.BytesIO(end.join(lines).encode(encoding))
    assert list(text.streamed_lines(file, lambda _: None)) == lines


@pytest.mark.parametrize(
    ("what", "data", "message"),
    [
        ("arrivals", "", "<stdin>: the file holds no numbers"),
        ("arrivals", "t\n1\n2\nsoon\n4\n5", "<stdin>:4: `soon` is not a number"),
        ("arrivals", "3\n3\n3\n3\n3\n3", "fall at 1 distinct time"),
        ("arrivals", "a,b\n1,2\n3,4", "choose one with --column: `a` or `b`"),
        ("arrivals", "t\n01/02/2024 10:00", ":2: `01/02/2024 10:00` is not an ISO timestamp"),
        ("arrivals", "2024-02-28 10:00\n2024-02-30 10:00", ":2: `2024-02-30 10:00` is not a poss"),
        ("arrivals", "2024-02-28 10:00\n2024-02-28 10:01Z", "has a time zone, unlike the first"),
        ("service", "1\n-2\n3", ":2: `-2` is negative"),
        ("service", "0\n0\n0", "every service time is 0"),
        ("service", "\n".join(DATES), "is a date and not a service time"),
        ("service", b"PK\x03\x04\x14", "this is a workbook"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(fit, what, data, message):
    outcome = fit(what, data, status=2)
    assert message in outcome.summary
    assert not outcome.text


def test_the_two_sections_make_a_spec(tmp_path):
    log, spec = tmp_path / "log.tsv", tmp_path / "queue.yaml"
    log.write_text("time\twork\n" + "".join(f"{date}\t0.9\n" for date in DATES))
    CliRunner().invoke(main, ["fit", "arrivals", str(log), "--output", str(spec)])
    service = CliRunner().invoke(main, ["fit", "service", str(log), "--column", "work"]).stdout
    spec.write_text(spec.read_text() + service)
    assert queuecli.solve(spec).load == pytest.approx(0.9 * 4 / 9, rel=1e-12)

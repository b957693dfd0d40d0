"""Large files: the same content as the plain writers give, further sheets, progress, and an early end."""

import csv
import io
import pickle
import re
import signal
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import robustgamma_core as rg
from benchmarks.exports import districts
from robustgamma_core.analysis.drought_totals import IndexOptions
from robustgamma_core.export import calendar
from robustgamma_core.export.checking import checking_topic
from robustgamma_core.export.contents import Contents
from robustgamma_core.export.csv import csv_text
from robustgamma_core.export.drought import drought_topic
from robustgamma_core.export.outlook import IndexTopic, so_far_topic
from robustgamma_core.export.output import render, write_export
from robustgamma_core.export.report_plan import ReportPlan
from robustgamma_core.export.workbook import spool
from robustgamma_core.export.workbook.cells import CellStyles, rows_xml
from robustgamma_core.sources.from_pandas import as_dataset
from robustgamma_core.sources.reading import Upload
from robustgamma_core.study.indices import season_index
from tests.export.made_up import HOSTILE, sheets_of, table_of

SETTINGS = rg.Settings(alpha=0.2, skip_check=True)
TEXTS = [*HOSTILE, "<r>&</r>", " a ", "a\nb", "a\rb", "a\x01b", "_x000D_", "a\ufffe", "007", "1e5", '"', "x" * 40_000]
NUMBERS = [0, -0.0, 3, 0.1 + 0.2, 1e-300, -1.5e300, 123456789012345678, True, False]


@pytest.fixture(scope="module")
def state():
    months = pd.period_range("1991-01", periods=240, freq="M")
    table = pd.DataFrame(np.random.default_rng(0).gamma(4, 20, (240, 20)).round(1), months).add_prefix("District ")
    dataset = rg.Study.of_dataset(as_dataset(table), SETTINGS).dataset
    return Contents(dataset, SETTINGS, topic=drought_topic(IndexOptions.under(SETTINGS, 3, None)))


def test_rows_are_written_exactly_as_xlsxwriter_writes_them():
    values = [*TEXTS, *NUMBERS]
    with xlsxwriter.Workbook(file := io.BytesIO(), {"constant_memory": True}) as book:
        sheet, look = book.add_worksheet(), book.add_format({"bold": True})
        for row, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, 0, value)
            else:
                (sheet.write_string if isinstance(value, str) else sheet.write_number)(row, 0, value, look)
    expected = re.search(
        r"<sheetData>(.*)</sheetData>", zipfile.ZipFile(file).read("xl/worksheets/sheet1.xml").decode(), re.S
    )
    assert rows_xml(pd.DataFrame(values, dtype=object), [CellStyles("A", 1, 1, 1, 0)], 1) == expected[1]


@given(st.lists(st.floats() | st.floats(-1e4, 1e4) | st.decimals(0, 10, places=12).map(float), min_size=1))
def test_numbers_in_a_csv_have_twelve_digits(numbers):
    numbers += [
        10.0**power * factor for power in range(-6, 14) for factor in (1, 1 - 1e-13, 1 - 1e-16, 0.99999999999949)
    ]
    expected = [",1" if np.isnan(number) else f"{number:.12g},1" for number in numbers]
    assert csv_text(pd.DataFrame({"a": numbers, "b": 1}), header=False).splitlines() == expected


@given(st.lists(st.text('ab,"\n é'), min_size=1), st.sampled_from([object, str]))
def test_text_in_a_csv_reads_back(texts, dtype):
    written = csv_text(pd.DataFrame({"a,b": pd.Series(texts, dtype=dtype)}))
    assert list(csv.reader(io.StringIO(written))) == [["a,b"], *([text] for text in texts)]


def test_a_table_written_in_pieces_is_the_whole_table(state):
    assert render(state, ".csv").decode("utf-8-sig") == csv_text(rg.spi(state.dataset, settings=SETTINGS))


@pytest.mark.parametrize(("limit", "lengths"), [(2000, [1920, 1920, 960]), (4800, [4800]), (200, [200, 40] * 20)])
def test_a_long_table_continues_on_further_sheets(state, monkeypatch, limit, lengths):
    monkeypatch.setattr(spool, "MAX_ROWS", limit)
    content = render(state, ".xlsx")
    sheets = sheets_of(content)
    names = ["SPI", *(f"SPI {number}" for number in range(2, len(lengths) + 1))]
    assert [name for name in sheets if re.fullmatch(r"SPI( \d+)?", name)] == names
    assert [len(sheets[name]) for name in names] == lengths
    found, expected = pd.concat(sheets[name] for name in names), table_of(render(state, ".csv"))
    assert found[["series", "date"]].to_numpy().tolist() == expected[["series", "date"]].to_numpy().tolist()
    np.testing.assert_allclose(found["spi"].to_numpy(float), expected["spi"], rtol=1e-11)
    assert sheets["Settings"]["value"].str.contains("The SPI table").any() == (len(lengths) > 1)
    # This mode reads only the range that the sheet states.
    assert len(list(openpyxl.load_workbook(io.BytesIO(content), read_only=True)["SPI"].values)) == lengths[0] + 1


@pytest.mark.parametrize(("suffix", "count"), [(".csv", 1), (".xlsx", 4)])
def test_each_step_of_the_progress_runs_from_nothing_to_all(state, suffix, count):
    heard = []
    write_export(state, suffix, io.BytesIO(), heard.append)
    steps = {words: [one.share for one in its] for words, its in groupby(heard, lambda one: one.words)}
    assert len(steps) == count
    assert count == 1 or list(steps)[-1].startswith("Step 4 of 4")
    for shares in steps.values():
        assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)


@pytest.mark.slow
def test_every_topic_gives_the_same_file_in_another_process():
    study = rg.Study.of_uploads([Upload("rain.csv", districts(3))]).with_edits([rg.Edit("District 0", "1950-07", None)])
    settings = rg.Settings(alpha=0.2, season="Jun-Sep", fill_from_neighbours=True)
    study = replace(study, settings=settings).asking("outlook", index="soi")
    topics = [
        None,
        checking_topic(),
        calendar.CalendarTopic(settings, "month").topic(),
        drought_topic(IndexOptions.under(settings, 3, None)),
        IndexTopic(settings, study.questions.outlook, season_index(study), "soi", -5.0).topic(),
        so_far_topic(settings, "2015-07", None),
    ]
    for topic in topics:
        contents = Contents(study.dataset, settings, files=study.data.files, topic=topic, plan=ReportPlan.of(study))
        expected = render(contents, ".csv")
        assert render(pickle.loads(pickle.dumps(contents)), ".csv") == expected


@pytest.fixture
def command(tmp_path):
    """Starts `robustgamma spi` in a folder that is also its temporary one."""
    (tmp_path / "rain.csv").write_bytes(districts(20))

    def start(*arguments, **options):
        words = [sys.executable, "-m", "robustgamma_core", "spi", "rain.csv", "--unit=mm", "--skip-check", *arguments]
        # Under a limit on file size, Python would leave truncated bytecode for later tests.
        environment = {"TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.Popen(words, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True, **options)

    return start


@pytest.mark.slow
@pytest.mark.parametrize("output", [["--output", "index.xlsx"], []])
def test_a_full_disk_leaves_one_sentence_and_no_file(command, tmp_path, output):
    resource = pytest.importorskip("resource")
    with (tmp_path / "printed").open("w") as printed:
        limit = 100_000, 100_000
        process = command(*output, stdout=printed, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
        said = last_words(process)
    assert process.returncode == 2 and said.count("\n") == 1 and "free some" in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["printed", "rain.csv"]


@pytest.mark.slow
def test_a_signal_leaves_one_sentence_and_no_file(command, tmp_path):
    process = command("--output", "index.xlsx")
    while not is_writing(tmp_path):
        assert process.poll() is None
        time.sleep(0.01)
    process.send_signal(signal.SIGTERM)
    assert last_words(process) == "The command was stopped before it finished.\n"
    assert process.returncode == 128 + signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["rain.csv"]


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_while_a_sheet_is_being_opened_leaves_one_sentence_too(tmp_path, number):
    """Python's zipfile then refuses to close its file."""
    (tmp_path / "rain.csv").write_bytes(districts(1))
    program = f"""
import signal, sys, zipfile
from robustgamma_core.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
start = zipfile._ZipWriteFile.__init__
def start_or_stop(part, package, member, *others):
    if member.filename.endswith("sheet1.xml") and member._compresslevel == 4:
        signal.raise_signal({number:d})
    start(part, package, member, *others)
zipfile._ZipWriteFile.__init__ = start_or_stop
sys.exit(main())
"""
    words = [sys.executable, "-c", program, "spi", "rain.csv", "--unit=mm", "--skip-check", "--output", "index.xlsx"]
    process = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert process.stderr == "The command was stopped before it finished.\n"
    assert process.returncode == 128 + number
    assert [path.name for path in tmp_path.iterdir()] == ["rain.csv"]


def last_words(process):
    """All that follows the one note on how the file was read."""
    return process.communicate()[1].split("\n", 1)[1]


def is_writing(folder):
    # The command first makes and removes an empty file, to see that it can.
    with suppress(FileNotFoundError):
        return any(path.stat().st_size for path in folder.glob(".*.partial"))

import numpy as np
import pandas as pd
import pytest
from models.files import opened, saved_variously

import bitgrove as bg

WANTED = [("chrX", 200_000, 6_000_000_000), ("7", 0, 9)]


def rows(content, **options):
    table = bg.read_bed(opened(content), **options)
    return list(zip(table.chrom.tolist(), table.start.tolist(), table.end.tolist(), strict=True))


@pytest.mark.parametrize("variant", saved_variously(""))
def test_encodings_and_compression(variant):
    table = bg.read_bed(opened(saved_variously("chrX\t1\t2\tgène à\t0\n7\t0\t9\n")[variant]))
    assert (table.name.tolist(), table.end.tolist()) == (["gène à", ""], [2, 9])


@pytest.mark.parametrize(
    "text",
    [
        "chrX 200000   6000000000\n 7\t0 9 ",
        "track name='a b'\nbrowser hide all\nchrX\t200000\t6000000000\t\ntrack\n# note\n7\t0\t9",
        "My regions, 2 of them\n\nchrX\t200000\t6000000000\n\t\t\n7\t0\t9",
        "V1\tV2\tV3\nchrX\t2e+05\t6e+09\n7\t0\t9",
        "sep=;\nTable 1;;\nChr;Start;End\nchrX;200000,0;6.000.000.000\n;;\n7;0;9",
        'chrom,start,end\nchrX,"200,000","6,000,000,000"\nchrom,start,end\n7,0.0,9.0',
        ",chrom,start,end\n0,chrX,200000,6000000000\n1,7,0,9",
        '"chrom"\t"start"\t"end"\n"1"\t"chrX"\t2e+05\t6e+09\n"2"\t"7"\t0\t9',
        "#bin\tchrom\tchromStart\tchromEnd\n585\tchrX\t200000\t6000000000\n585\t7\t0\t9",
        "End|Start|Chromosome\n6000000000|200000|chrX\n9|0|7",
        "chrom | start | end\nchrX | 200000 | 6000000000\n7 | 0 | 9",
        " chrX \t 200000 \t 6000000000 \n7\t+0\t009",
    ],
)
def test_dialects(text, any_chunk_size):
    assert rows(text) == WANTED


def test_quoted_names():
    table = bg.read_bed(opened('c,1,2,"a, ""b"""\nc,1,2,5" disk\nc,1,2,"open\n'))
    assert table.name.tolist() == ['a, "b"', '5" disk', '"open']


BROKEN = ["c\t9\t3", "c\tx\t3", "c\t4", "c", "c\t1.5\t3", "c\t-1\t3", "c\t\t3\t4", "\t1\t2\t3", "c\tNA\tNA"]
BROKEN += [f"c\t0\t{2**63}", "c\t0\t1e19", "c\t1.000\t2000", "c\t1\t2x", "c\t0\t1e999999999999999999999"]


@pytest.mark.parametrize("row", BROKEN)
@pytest.mark.parametrize("above", ["# note\n\n", "c\t1\t2\n\n", "chrom\tstart\tend\n\n"])
def test_a_broken_row_is_named_wherever_it_is(row, above, any_chunk_size):
    with pytest.raises(bg.FormatError, match="line 3"):
        rows(f"{above}{row}\nc\t7\t8\n")


def test_row_names_that_could_be_chromosomes_are_refused():
    with pytest.raises(bg.FormatError, match="name every column"):
        rows("chrom start end\n1 2 100 200\n")


def test_wrapping_is_asked_for():
    assert rows("c\t9\t3\n", wrap=True) == [("c", 9, 3)]


@pytest.mark.parametrize("text", ["", "# nothing\n", "track\n", "chrom\tstart\tend\n"])
def test_no_rows(text):
    table = bg.read_bed(opened(text))
    assert (len(table), table.chrom.tolist(), table.name.tolist(), table.start.dtype) == (0, [], [], np.int64)


@pytest.mark.parametrize("text", ["just words\n", "words\n" * 500 + "c\t1\t2\n"])
def test_prose_is_refused(text):
    with pytest.raises(bg.FormatError, match="line 1:"):
        rows(text)


def test_many_rows_through_pandas():
    rng = np.random.default_rng(0)
    start = rng.integers(0, 2**62, 30_000)
    columns = {"chrom": rng.choice(["2L", "2R", "X"], 30_000), "start": start, "end": start + 2**62 - 1}
    frame = pd.DataFrame(columns | {"name": [f"read {i}" for i in range(30_000)]})
    for options in ({"sep": "\t", "header": False, "index": False}, {}):
        table = bg.read_bed(opened(frame.to_csv(**options)))
        assert pd.DataFrame(dict(table)).to_dict("list") == frame.to_dict("list")
    assert table.chromosomes == tuple(frame.chrom.unique())


def test_a_row_of_totals_is_no_interval():
    with pytest.raises(bg.FormatError, match=r"line 3: .* total"):
        rows("c\t1\t2\nc\t3\t4\nTotal\t4\t6\n\n")


@pytest.mark.parametrize(("header", "name"), [("gene", "7"), ("score", "")])
def test_the_fourth_column_is_the_name_unless_headed_otherwise(header, name):
    assert bg.read_bed(opened(f"chrom,start,end,{header}\nc,1,2,7")).name.tolist() == [name]


def test_endless_headers_are_refused(monkeypatch):
    monkeypatch.setattr("bitgrove.io.table.HEADER_LIMIT", 5)
    with pytest.raises(bg.FormatError, match=r"line 6: .* limit"):
        rows("track\nchrom start end\n" * 9)

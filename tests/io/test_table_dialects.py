import csv
import io

import pandas as pd
import pytest
from models.files import opened

from bitgrove import FormatError, IntervalGraph, read_bed

pytestmark = pytest.mark.usefixtures("any_chunk_size")
ROWS = [("8", 100, 250), ("X", 7, 9)]


def rows(text):
    table = read_bed(opened(text))
    return list(zip(table.chrom.tolist(), table.start.tolist(), table.end.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "ID chrom loc.start loc.end num.mark\ns1 8 100 250 31\ns1 X 7 9 2\n",
        "V1\tV2\tV3\n8\t100\t250\nX\t7\t9\n",
        '"V1" "V2" "V3"\n"1" "8" 100 250\n"2" "X" 7 9\n',
        "\t0\t1\t2\n0\t8\t100\t250\n1\tX\t7\t9\n",
        ",0,1,2\n0,8,100,250\n1,X,7,9\n",
        "# we sorted by start, end and chrom\n8\t100\t250\nX\t7\t9\n",
        "#end\tstart\tchrom\n250\t100\t8\n9\t7\tX\n",
        "8\t100\t250 300\nX 7\t9 500\n",
        "# MACS\n\nchr\tstart\tend\tlength\tabs_summit\n8\t101\t250\t150\t120\nX\t8\t9\t2\t8\n",
        "chr,start,end,length\n8,100,250,150\nX,7,9,2\n",
        "id,gene,chrom,start,end,score,strand,phase\na,b,8,100,250,.,+,0\nc,d,X,7,9,.,+,0\n",
        "seqnames,start,end,width\n8,101,250,150\nX,8,9,2\n",
        "##gff-version 3\n8\t.\texon\t101\t250\t.\t-\t.\tID=a b\n###\nX\t.\tCDS\t8\t9\t.\t+\t.\t.\n##FASTA\n>8\nA\n",
        '8\thavana\texon\t101\t250\t.\t-\t.\tgene_id "a";\nX\thavana\tCDS\t8\t9\t.\t+\t0\tgene_id "b";\n',
        "@HD\tVN:1.0\n@SQ\tSN:8\tLN:999\n8\t101\t250\t-\ta\nX\t8\t9\t+\tb\n",
    ],
)
def test_the_same_two_rows(text):
    assert rows(text) == ROWS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("patient\tarm\tleft\tright\np\t8\t100\t250\n", "header"),
        ("chrom,start,end\n8,100,250\n#REF!,7,9\n", "line 3"),
        ('"chr\n8"\t100\t250\n', "across lines"),
        ("chrom\tstart\tend\nchr8\tabout 100\t250\n", "about 100"),
        ("V1 V2 V3\n1 8 100 250\n", "one more field"),
        ("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\n8\t100\t250\tA\tC\n", "VCF"),
        ("##gff-version 3\n8\t.\texon\t0\t250\t.\t-\t.\tID=a\n", "line 2"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        rows(text)


@pytest.mark.parametrize(
    "text",
    [
        "8\t100\t250\ta\t0\t-\nX\t7\t9\tb\t0\t+\n",
        "strand,chrom,start,end\n-,8,100,250\n+,X,7,9\n",
        "##gff-version 3\n8\t.\texon\t101\t250\t.\t-\t.\tID=a\nX\t.\texon\t8\t9\t.\t+\t.\tID=b\n",
        "@HD\tVN:1.0\n8\t101\t250\t-\ta\nX\t8\t9\t+\tb\n",
    ],
)
def test_the_strand_is_kept_and_goes_into_a_frame(text):
    table = read_bed(opened(text))
    assert table.strand.tolist() == pd.DataFrame(table)["strand"].tolist() == ["-", "+"]
    assert IntervalGraph.from_frame(table, keep_coordinates=True).coordinates(0) == (100, 250, "8")


@pytest.mark.parametrize("text", ["8\t100\t250\ta\t0\t-\nX\t7\t9\tb\t0\t+\n", "8 100 250\n", ""])
def test_frames(text):
    table = read_bed(opened(text))
    expected = {name: values.tolist() for name, values in dict(table).items()}
    assert table.to_pandas().to_dict("list") == expected
    assert table.to_polars().to_dict(as_series=False) == table.to_arrow().to_pydict() == expected


FEATURES = [
    ["8", "maker", "gene", 101, 250, None, "-", None, "ID=g1;Note=a, b;Name=CYCD3%3B1"],
    ["X", "maker", "CDS", 8, 9, 0.5, None, 0, 'gene_id "g2"; note "x; gene_name y;ID=z"; gene_name "CYCD3;2";'],
]
GFF_NAMES = ["seqid", "source", "type", "start", "end", "score", "strand", "phase", "attributes"]


def gff(separator="\t", nothing=".", quote=str):
    return "".join(separator.join(quote(nothing if x is None else x) for x in row) + "\n" for row in FEATURES)


def gff_dialects():
    as_r = lambda x: '"' + x.replace('"', '\\"') + '"' if isinstance(x, str) else str(x)  # noqa: E731
    yield from (gff(), gff("   "), gff(";"), gff(nothing="NA"), gff(nothing=""), gff(quote=as_r))
    yield "My genes" + "\t" * 8 + "\n\ntrack name=a\n" + gff()
    yield "#" + "\t".join(GFF_NAMES) + "\n" + gff()
    yield '"##gff-version 3",,,\n' + pd.DataFrame(FEATURES).to_csv(header=False, index=False)
    yield "".join(f"##gff-version 3\n{row}\n##FASTA\n>c1 2\nAC\nGT\n>c2\nA" for row in gff().splitlines())
    yield "".join(f"{row}\n>c1\nAC\n" for row in gff().splitlines())
    for names in (GFF_NAMES, range(9), [f"V{k}" for k in range(1, 10)]):
        frame = pd.DataFrame(FEATURES, columns=names)
        yield from (frame.to_csv(), frame.to_csv(index=False, sep="\t"))
        yield frame.to_csv(sep=";", quoting=csv.QUOTE_ALL, na_rep="NA")
    yield pd.DataFrame(FEATURES, columns=GFF_NAMES)[GFF_NAMES[::-1]].to_csv(index=False)


@pytest.mark.parametrize("text", list(gff_dialects()), ids=lambda text: text[:20])
def test_a_gff_however_it_was_saved(text):
    assert list(read_bed(opened(text))) == [("8", 100, 250, "CYCD3;1", "-"), ("X", 7, 9, "CYCD3;2", ".")]


def test_a_broken_row_after_sequences_has_its_line():
    with pytest.raises(FormatError, match="line 7: the start"):
        rows(gff() + "##FASTA\n>1\nA\n##gff-version 3\n" + gff().replace("101", "x"))


@pytest.mark.parametrize("header", ["Chromosome,Gene start (bp),Gene end (bp)", "Chr,Start,End,Ref,Alt"])
def test_tables_that_may_count_from_one_get_a_warning(header):
    with pytest.warns(UserWarning, match="count from 1"):
        assert rows(f"{header}\n8,100,250\nX,7,9\n") == ROWS


def test_one_unknown_strand_spoils_no_other():
    def strands(*written):
        return "".join(read_bed(io.StringIO("".join(f"1\t1\t5\ta\t0\t{each}\n" for each in written))).strand)

    assert (strands("+", "NA", "-", "nan", ""), strands("17", "-", "x")) == ("+.-..", "...")
    with pytest.warns(UserWarning, match="line 2: the strand 'both'"):
        assert strands("+", "both", "-") == "+.-"

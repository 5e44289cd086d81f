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

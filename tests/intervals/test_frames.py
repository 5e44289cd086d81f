import datetime
import io

import numpy as np
import pytest
from models.containers import EAGER_WITH_HOLE

from bitgrove import CircularArcGraph, IntervalGraph, read_bed
from bitgrove.intervals.column_names import CHROMOSOME_NAMES

GROUPS, STARTS, ENDS = ["b", "a", "b", "b"], [5, 0, 0, 9], [9, 6, 6, 12]
APART, TOGETHER = [1, 0, 1, 0], [2, 2, 2, 0]


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    return pytest.importorskip(request.param)


@pytest.fixture
def pandas():
    return pytest.importorskip("pandas")


def degrees(frame, **options):
    graph = IntervalGraph.from_frame(frame, **options)
    return graph.degree(range(len(graph))).tolist()


@pytest.mark.parametrize(
    "names", [("chrom", "start", "end"), ("Chromosome", "Start", "End"), ("#chrom", "chromStart", "chromEnd")]
)
def test_usual_names(library, names):
    frame = library.DataFrame(dict(zip(names, (GROUPS, STARTS, ENDS), strict=True)))
    assert degrees(frame) == APART
    assert degrees(frame, group=False) == TOGETHER
    assert degrees(frame, closed=True, layout="compact") == [2, 0, 1, 1]
    assert degrees(frame.head(0)) == []


@pytest.mark.parametrize("zone", [None, datetime.timezone.utc])
def test_named_columns_of_times(library, zone):
    noon = datetime.datetime(2020, 1, 1, 12, tzinfo=zone)
    arrive, leave = ([noon + datetime.timedelta(hours=hours) for hours in column] for column in (STARTS, ENDS))
    frame = library.DataFrame({"room": GROUPS, "arrive": arrive, "leave": leave})
    assert degrees(frame, start="arrive", end="leave", group="room") == APART
    with pytest.raises(ValueError, match="name it with start="):
        degrees(frame)
    with pytest.raises(ValueError, match="no column 'floor'"):
        degrees(frame, start="arrive", end="leave", group="floor")


@pytest.mark.parametrize("column", ["chrom", "start", "end"])
def test_a_missing_value_names_its_row(library, column):
    columns = {"chrom": GROUPS, "start": STARTS, "end": ENDS}
    columns[column] = [*columns[column][:3], None]
    with pytest.raises(ValueError, match="row 3"):
        degrees(library.DataFrame(columns))


def test_pandas_types_and_indexes(pandas):
    columns = {"chrom": pandas.Categorical(GROUPS), "start": pandas.array(STARTS, "Int32"), "end": ENDS}
    assert degrees(pandas.DataFrame(columns, index=[9, 3, 3, 1])) == APART
    spans = pandas.IntervalIndex.from_arrays(STARTS, ENDS)
    assert degrees(spans) == degrees(spans.array) == degrees(pandas.Series(spans)) == TOGETHER
    assert degrees(spans.set_closed("both")) == [3, 2, 2, 1]
    assert degrees(pandas.DataFrame({"chrom": GROUPS}, index=spans)) == APART


def test_polars_types():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"chrom": GROUPS, "start": STARTS, "end": ENDS})
    assert degrees(frame.cast({"chrom": polars.Categorical, "start": polars.UInt32}).lazy()) == APART


def test_what_is_no_table():
    with pytest.raises(TypeError, match="DataFrame"):
        IntervalGraph.from_frame([(0, 1)])


def test_several_group_columns(library):
    frame = library.DataFrame({"chrom": list("aabba"), "strand": list("+-+-+"), "start": [0] * 5, "end": [1] * 5})
    assert degrees(frame, group=["chrom", "strand"]) == [1, 0, 0, 0, 1]
    assert degrees(frame.head(0), group=["chrom", "strand"]) == []


def test_local_times_are_not_taken_for_utc(library):
    start, end = datetime.datetime(2020, 1, 1), datetime.datetime(2020, 1, 2, tzinfo=datetime.timezone.utc)
    with pytest.raises(TypeError, match="time zone"):
        degrees(library.DataFrame({"start": [start], "end": [end]}))


@pytest.mark.filterwarnings("ignore:these are the columns of Bioconductor")
@pytest.mark.parametrize("name", [*CHROMOSOME_NAMES, "#chr", "genoName", "Seq_ID"])
def test_every_name_of_a_chromosome(name):
    assert degrees({name: GROUPS, "start": STARTS, "end": ENDS}) == APART


def test_columns_in_the_index(pandas):
    frame = pandas.DataFrame({"chrom": GROUPS, "start": STARTS, "end": ENDS})
    assert degrees(frame.set_index("chrom")) == degrees(frame.set_index(["chrom", "start"])) == APART
    with pytest.warns(UserWarning, match="the index looks like a group"):
        degrees(frame.set_index("chrom").rename_axis(None))


def test_a_group_that_was_not_named_is_pointed_out(library):
    frame = library.DataFrame({"start": STARTS, "end": ENDS, "replicon": GROUPS, "strand": list("++-+")})
    with pytest.warns(UserWarning, match="pass group='replicon'") as caught:
        assert degrees(frame) == TOGETHER
    assert caught[0].filename == __file__
    assert degrees(frame, group=False) == TOGETHER


def test_a_chromosome_as_a_number_and_as_text(pandas):
    frame = pandas.DataFrame({"chrom": [1, "X", "1", 1.0], "start": STARTS, "end": ENDS})
    assert degrees(frame) == APART
    graph = IntervalGraph.from_frame(frame, keep_coordinates=True)
    assert graph.count_overlapping(0, 99, [1, "1", "X"]).tolist() == [3, 3, 1]


def test_closed_ranges_show_by_their_widths(library):
    columns = {"seqnames": ["1"] * 4, "start": STARTS, "end": ENDS}
    widths = np.subtract(ENDS, STARTS)
    assert degrees(library.DataFrame(columns | {"width": widths + 1})) == [3, 2, 2, 1]
    assert degrees(library.DataFrame(columns | {"width": widths + 1}), closed=False) == TOGETHER
    assert degrees(library.DataFrame(columns | {"width": widths})) == TOGETHER
    with pytest.warns(UserWarning, match="Bioconductor.*closed=True"):
        degrees(library.DataFrame(columns))


def test_other_tables(pandas):
    frame = pandas.DataFrame({"Chromosome": GROUPS, "Start": STARTS, "End": ENDS})

    class OldPyRanges:
        columns = frame.columns

        def __getitem__(self, chromosome):
            return frame[frame.Chromosome == chromosome]

        def as_df(self):
            return frame

    bed = read_bed(io.BytesIO(frame.to_csv(sep="\t", header=False, index=False).encode()))
    arrow = pytest.importorskip("pyarrow").Table.from_pandas(frame)
    for table in (OldPyRanges(), bed, arrow, frame.to_records(index=False)):
        assert degrees(table) == APART
        assert IntervalGraph.from_frame(table, keep_coordinates=True).coordinates(1) == (0, 6, "a")


@pytest.mark.parametrize("container", EAGER_WITH_HOLE)
def test_a_null_in_any_container_names_its_row(container):
    whole = np.arange(4)
    holed = EAGER_WITH_HOLE[container](whole)
    for build in (
        lambda: IntervalGraph(holed, whole),
        lambda: IntervalGraph(whole, holed),
        lambda: IntervalGraph(whole, whole, groups=holed),
        lambda: CircularArcGraph(holed, whole, 9),
    ):
        with pytest.raises(ValueError, match=r"row 1: .* missing"):
            build()

import datetime

import pytest

from bitgrove import IntervalGraph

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

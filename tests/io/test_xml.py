import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.files import opened
from models.shapes import SHAPES, WalkingTree, make_parents

from bitgrove import FormatError, read_xml
from bitgrove.io import xml
from bitgrove.io.source import CHUNK_SIZE


@given(st.sampled_from(SHAPES), st.integers(1, 200), st.sampled_from(["fast", "compact"]))
def test_any_document(shape, size, layout):
    rng = np.random.default_rng(size)
    parents, tags = make_parents(rng, shape, size), rng.choice(["a", "x:b", "é", "a.long-tag"], size)
    model, texts = WalkingTree(parents), {}
    for v in reversed(range(size)):
        inside = "".join(f"text &amp; <![CDATA[<no/>]]><!-- <no> -->{texts[child]}" for child in model.children[v])
        texts[v] = f"<{tags[v]} k='>'" + (f">{inside}</{tags[v]}>" if inside else "/>")
    for content in (texts[0], gzip.compress(texts[0].encode()), texts[0].encode("utf-16")):
        document = read_xml(opened(content), layout)
        assert document.tree.to_parents().tolist() == parents.tolist()
        assert document.label(np.arange(size)).tolist() == tags.tolist()


def test_depth_is_no_limit():
    assert read_xml(opened("<a>" * 200_000 + "</a>" * 200_000)).tree.height(0) == 199_999


@pytest.mark.parametrize(
    ("text", "line"), [("<a>\n<b>\n</a>", 3), ("<a/>\n<a/>", 2), ("<a>\n<b/>", 2), ("<a>&what;</a>", 1)]
)
def test_broken_documents_give_their_line(text, line):
    with pytest.raises(FormatError) as caught:
        read_xml(opened(text))
    assert caught.value.line == line


def test_entities_neither_explode_nor_open_files(tmp_path):
    doubled = "".join(f'<!ENTITY e{k + 1} "&e{k};&e{k};">' for k in range(50))
    with pytest.raises(FormatError, match="entit"):
        read_xml(opened(f'<!DOCTYPE a [<!ENTITY e0 "<b/>">{doubled}]><a>&e50;</a>'))
    (tmp_path / "part.xml").write_text("<b/>")
    with pytest.raises(FormatError, match="entit"):
        read_xml(opened(f'<!DOCTYPE a [<!ENTITY part SYSTEM "{tmp_path / "part.xml"}">]><a>&part;</a>'))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1", "cp1252"])
def test_an_external_entity_is_refused_only_where_it_is_used(encoding):
    head = f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY é SYSTEM "part.xml">'
    head += '<!ENTITY two "<b/><b/>"><!ENTITY inner "&é;">]>'
    harmless = "<ä>&two;&uuml;<![CDATA[&é;]]><!--&é;--></ä>"
    assert read_xml(opened((head + harmless).encode(encoding))).label([0, 1, 2]).tolist() == ["ä", "b", "b"]
    for name in ("é", "inner"):
        with pytest.raises(FormatError, match=r"part\.xml") as caught:
            read_xml(opened(f"{head}<a>\n&{name};</a>".encode(encoding)))
        assert caught.value.line == 2


@pytest.mark.parametrize("encoding", ["shift_jis", "no-such"])
def test_an_encoding_that_expat_lacks(encoding):
    with pytest.raises(FormatError, match="encoding"):
        read_xml(opened(f'<?xml version="1.0" encoding="{encoding}"?><a/>'.encode()))


def test_more_tags_than_are_remembered():
    tags = [f"t{i % 5000}" for i in range(15_000)]
    assert read_xml(opened("<a><" + "/><".join(tags) + "/></a>")).label(range(1, 15_001)).tolist() == tags


def test_long_text_is_read_and_an_endless_comment_is_not(monkeypatch):
    monkeypatch.setattr(xml, "LINE_LIMIT", CHUNK_SIZE)
    assert len(read_xml(opened("<a>" + "x" * 6 * CHUNK_SIZE + "</a>"))) == 1
    with pytest.raises(FormatError, match="runs past"):
        read_xml(opened("<a><!--" + "x" * 6 * CHUNK_SIZE))


def test_a_lack_of_memory_in_a_handler_is_raised(monkeypatch):
    def refuse(nbytes, what):
        if nbytes > 20_000:
            raise MemoryError

    monkeypatch.setattr(xml._xml, "ensure_room", refuse)
    with pytest.raises(MemoryError):
        read_xml(opened("<a>" + "<b/>" * 100_000 + "</a>"))

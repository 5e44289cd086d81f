import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.files import opened
from models.shapes import SHAPES, WalkingTree, make_parents

from bitgrove import FormatError, read_xml
from bitgrove.io import source, xml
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


@pytest.mark.parametrize("encoding", ["no-such", "zlib", "idna", "cp037"])
def test_an_encoding_that_cannot_be_meant(encoding):
    with pytest.raises(FormatError, match="encoding"):
        read_xml(opened(f'<?xml version="1.0" encoding="{encoding}"?><a/>'.encode()))


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        *((name, name) for name in ("utf8", "UTF-32", "utf-32-be", "utf_16_le", "utf-8-sig", "shift_jis", "gb2312")),
        ("utf-16", "utf-8"),
        ("utf-8", "utf-16"),
    ],
)
def test_encodings_by_any_name(any_chunk_size, declared, actual):
    text = f"<?xml version='1.0' encoding='{declared}'?>\n<本><b/>日</本>"
    assert read_xml(opened(text.encode(actual))).label([0, 1]).tolist() == ["本", "b"]


@pytest.mark.parametrize(
    "declared",
    [
        '<!ENTITY % v SYSTEM "v.ent"> %v; <!ENTITY c SYSTEM "c.xml">',
        '<!ENTITY % v SYSTEM "v.ent"> %v; <!ENTITY p "<p/>"> <!ENTITY c "see &p;">',
        """<!ENTITY % v "<!ENTITY c '<p/>'>"> %v;""",
    ],
)
def test_elements_never_vanish_with_an_entity(any_chunk_size, declared):
    assert len(read_xml(opened(f'<!DOCTYPE b [{declared}<!ENTITY t "text">]><b>&t;</b>'))) == 1
    with pytest.raises(FormatError, match="entity"):
        read_xml(opened(f"<!DOCTYPE b [{declared}]><b>&c;</b>"))


def test_an_entity_of_an_unread_dtd_gets_a_warning():
    with pytest.warns(UserWarning, match=r"\['chapter'\]"):
        read_xml(opened('<!DOCTYPE b SYSTEM "b.dtd"><b>&uuml;&chapter;</b>'))


@pytest.mark.parametrize("text", ['<a b="{}"/>', '<a><b c="{}"/></a>', "<!--{}--><a/>"])
@pytest.mark.parametrize("filler", ["x", ">"])
def test_a_long_tag_is_scanned_only_a_few_times(monkeypatch, text, filler):
    scanned, next_piece = [], xml._next_piece
    monkeypatch.setattr(source, "CHUNK_SIZE", 100)
    monkeypatch.setattr(xml, "_next_piece", lambda chunks, size: scanned.append(size) or next_piece(chunks, size))
    assert read_xml(opened(text.format(filler * 200_000))).label(0) == "a"
    assert sum(scanned) < 6 * 200_000


def test_more_tags_than_are_remembered():
    tags = [f"t{i % 5000}" for i in range(15_000)]
    assert read_xml(opened("<a><" + "/><".join(tags) + "/></a>")).label(range(1, 15_001)).tolist() == tags


def test_long_text_is_read_and_an_endless_comment_is_not(monkeypatch):
    monkeypatch.setattr(xml, "TAG_LIMIT", 3 * CHUNK_SIZE)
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

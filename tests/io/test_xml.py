import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.files import opened
from models.shapes import SHAPES, WalkingTree, make_parents

from bitgrove import FormatError, read_xml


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

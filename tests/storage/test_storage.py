import gzip
import io
import json
import os
import resource
import signal
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from models.forgery import Forgery

import bitgrove
from bitgrove import BitVector, FormatError, Parentheses, Permutation, RangeMinimum, Tree
from bitgrove.storage.fileformat import MANIFEST, checksum

PARENTS = [2, 2, -1, 0, 0, 1]


@pytest.fixture
def saved(tmp_path):
    Tree.from_parents(PARENTS, lengths=np.arange(6)).save(tmp_path / "tree")
    return tmp_path / "tree"


def rewrite(path, change, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def with_manifest(change):
    def edit(members):
        manifest = json.loads(members[MANIFEST])
        change(manifest)
        members[MANIFEST] = json.dumps(manifest | {"checksum": checksum(manifest)})

    return edit


def with_lengths(array):
    def edit(members):
        np.save(content := io.BytesIO(), array)
        members["root.lengths.words.npy"] = content.getvalue()

    return edit


def test_numpy_reads_it_and_arrays_map_in_place(saved):
    assert sorted(np.load(saved)["root.lengths.words"].view(float)[:6]) == list(range(6))
    lengths = bitgrove.load(saved)._lengths._words
    assert lengths.ctypes.data % 64 == 0
    assert not lengths.flags.writeable


@pytest.mark.parametrize("verify", [True, False])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (with_manifest(lambda m: m.update(version=99)), "version is 99, newer"),
        (with_manifest(lambda m: m["root"].update(type="os.system")), "which this bitgrove lacks"),
        (with_lengths(np.zeros(5)), "sizes disagree"),
        (with_lengths(np.array([print] * 6)), "sizes disagree"),
        (with_lengths(np.zeros(8, np.uint64)), "does not match its checksum"),
        (lambda members: members.pop("root.lengths.words.npy"), "is missing"),
        (lambda members: members.pop(MANIFEST), "not a bitgrove file"),
        (lambda members: members.update({MANIFEST: members[MANIFEST].replace(b": 12", b": 13")}), "damaged"),
        (lambda members: members.update({MANIFEST: b"[" * 100_000}), "damaged"),
    ],
)
def test_each_fault_has_its_own_error(saved, change, words, verify):
    rewrite(saved, change)
    with pytest.raises(FormatError, match=words) as caught:
        bitgrove.load(saved, verify=verify)
    assert str(saved) in str(caught.value)


def test_a_file_that_was_compressed_or_cut_short(saved):
    whole = saved.read_bytes()
    rewrite(saved, lambda members: None, zipfile.ZIP_DEFLATED)
    with pytest.raises(FormatError, match="compressed"):
        bitgrove.load(saved)
    for length in range(4, len(whole), 97):
        saved.write_bytes(whole[:length])
        with pytest.raises(FormatError, match="truncated"):
            bitgrove.load(saved)


def test_damage_anywhere_is_refused_or_harmless(saved, rng):
    whole = saved.read_bytes()
    for _ in range(int(os.environ.get("BITGROVE_FUZZ", 400))):
        start = rng.integers(len(whole))
        filler = bytes([rng.choice([255, ord("9"), rng.integers(256)])] * rng.choice([0, 1, 1, 1, 4, 64]))
        damaged = whole[:start] + filler + whole[start + rng.choice([len(filler)] * 5 + [0, 7]) :]
        saved.unlink()
        saved.write_bytes(damaged)
        try:
            tree = bitgrove.load(saved, mmap=bool(start % 2))
        except FormatError:
            continue
        assert (tree.to_parents().tolist(), tree.distance(3, 5)) == (PARENTS, 9)


def test_a_full_disk_leaves_the_old_file(saved):
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(OSError, match="tree"):
            BitVector(np.ones(10**6)).save(saved)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert os.listdir(saved.parent) == ["tree"]
    assert bitgrove.load(saved).to_parents().tolist() == PARENTS


def test_a_kill_leaves_the_old_file(saved):
    script = """import os, sys, bitgrove
os.fsync = lambda _: os.kill(os.getpid(), 9)
bitgrove.BitVector([1]).save(sys.argv[1])"""
    assert subprocess.run([sys.executable, "-c", script, saved]).returncode == -signal.SIGKILL
    assert bitgrove.load(saved).to_parents().tolist() == PARENTS


def test_saving_keeps_links_permissions_and_open_maps(saved):
    link, opened = saved.with_name("link"), bitgrove.load(saved)
    link.symlink_to(saved)
    saved.chmod(0o600)
    BitVector([1]).save(link)
    assert (link.is_symlink(), saved.stat().st_mode & 0o777, len(bitgrove.load(saved))) == (True, 0o600, 1)
    assert opened.to_parents().tolist() == PARENTS
    with pytest.raises(IsADirectoryError):
        opened.save(saved.parent)


def test_a_file_that_may_not_be_written_is_not_replaced():
    script = """import os, tempfile, bitgrove
with tempfile.TemporaryDirectory() as folder:
    bitgrove.BitVector([1]).save(path := os.path.join(folder, "bits"))
    os.chmod(folder, 0o777), os.chmod(path, 0o444), os.seteuid(os.geteuid() or 65534)
    try:
        bitgrove.BitVector([1, 1]).save(path)
    except PermissionError:
        os.seteuid(os.getuid())
        print(len(bitgrove.load(path)), os.listdir(folder))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1 ['bits']\n"


class Trickle(io.RawIOBase):
    """Takes a few bytes at a time, and cannot seek."""

    content = b""

    def write(self, data):
        self.content += bytes(data[:50])
        return min(len(data), 50)


@pytest.mark.parametrize("trusted", [True, False])
def test_open_files(tmp_path, trusted):
    bits, path = BitVector([1, 0, 1] * 99), tmp_path / "bits"
    for opener in (open, gzip.open):
        with opener(path, "wb") as file:
            file.write(b"a header")
            bits.save(file)
            assert not file.closed
        with opener(path, "rb") as file:
            file.read(8)
            assert list(bitgrove.load(file, trusted=trusted)) == list(bits)
    bits.save(pipe := Trickle())
    path.write_bytes(pipe.content)
    assert bitgrove.load(path, trusted=trusted).rank1(297) == 198
    assert "root.bits" in np.load(path)


def test_open_files_that_will_not_do(saved):
    tree = bitgrove.load(saved)
    with pytest.raises(TypeError, match="binary"):
        tree.save(io.StringIO())
    with pytest.raises(TypeError, match="binary"):
        bitgrove.load(io.StringIO())
    with pytest.raises(FormatError, match="several"):
        bitgrove.load(io.BytesIO(saved.read_bytes() * 2))
    with pytest.raises(FormatError, match="not a bitgrove file"):
        bitgrove.load("/dev/zero")
    with open(saved, "wb") as file, pytest.raises(OSError, match="cut short"):
        tree.save(file)


def forged(structure, change):
    structure.save(file := io.BytesIO())
    change(forgery := Forgery(file.getvalue()))
    return forgery.written()


def nested(forgery):
    root = forgery.manifest["root"]
    forgery.manifest["root"] = {"type": "CompressedBitVector", "fields": {"encoded": [root] * 3000}}


@pytest.mark.parametrize(
    ("structure", "change", "words"),
    [
        (Permutation([0]), lambda f: f.manifest["root"]["fields"]["images"]["fields"].update(size=2**33), "narrow"),
        (BitVector([1]), lambda f: f.manifest["root"]["fields"].update(length=2**36), "wrong length"),
        (BitVector([1]), lambda f: f.arrays.update({"root.bits": np.zeros((2**40, 0))}), "shape"),
        (BitVector(np.ones(10**6)), nested, "more often"),
        (Parentheses("()"), lambda f: f.manifest.update(root=f.manifest["root"]["fields"]["minima"]), "damaged"),
        (RangeMinimum([1]), lambda f: f.manifest.update(root=f.manifest["root"]["fields"]["minima"]), "only a part"),
        (BitVector([1]), lambda f: f.manifest.update(root=7), "no structure"),
    ],
)
def test_a_small_file_asks_for_little(structure, change, words):
    with pytest.raises(FormatError, match=words):
        bitgrove.load(forged(structure, change), trusted=False)


@pytest.mark.parametrize("trusted", [True, False])
def test_a_lack_of_memory_is_never_called_damage(tmp_path, monkeypatch, trusted):
    BitVector([1, 0]).save(tmp_path / "bits")
    monkeypatch.setattr("bitgrove.core.memory._ALWAYS_FITS", 0)
    monkeypatch.setattr("bitgrove.core.memory._available_bytes", lambda: 0)
    with pytest.raises(MemoryError):
        bitgrove.load(tmp_path / "bits", mmap=False, trusted=trusted)

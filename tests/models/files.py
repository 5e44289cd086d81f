"""Files as people save them, and plain writers of Newick, dumps and archives."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile


def saved_variously(text):
    """Bytes that must all read as `text`, by name."""
    plain = text.encode()
    half = len(plain) // 2
    return {
        "plain": plain,
        "utf-8 mark": text.encode("utf-8-sig"),
        **{name: text.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be")},
        "utf-16-be mark": ("\ufeff" + text).encode("utf-16-be"),
        "cp1252": text.encode("cp1252"),
        "crlf": text.replace("\n", "\r\n").encode(),
        "cr": text.replace("\n", "\r").encode(),
        "blank lines": ("\n \n" + text + "\n\n").encode(),
        "no last newline": text.rstrip("\n").encode(),
        "dos end": plain + b"\x1a",
        "gzip": gzip.compress(plain),
        "gzip members": gzip.compress(plain[:half]) + gzip.compress(plain[half:]),
        "gzip twice": gzip.compress(gzip.compress(plain)),
        "bzip2": bz2.compress(plain),
        "xz": lzma.compress(text.encode("utf-16")),
    }


def opened(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def newick_text(parents, names, lengths):
    """Parents come before their children. Every name is quoted."""
    texts = [[] for _ in parents]
    for v in reversed(range(len(parents))):
        inside = f"({','.join(reversed(texts[v]))})" if texts[v] else ""
        text = inside + "'" + names[v].replace("'", "''") + f"':{lengths[v]!r}"
        if v == 0:
            return text + ";"
        texts[parents[v]].append(text)


def dump(rows):
    """Rows as NCBI writes them."""
    return "".join("\t|\t".join(map(str, row)) + "\t|\n" for row in rows)


def tarred(files, **options):
    """A tar archive of texts or bytes, by name."""
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w", **options) as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(opened(content).getvalue())
            archive.addfile(member, opened(content))
    return buffer.getvalue()


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()

"""The arguments, and what becomes of errors."""

import codecs
import os
import sys
import warnings
import zipfile
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from time import perf_counter
from typing import NoReturn

from .. import __version__
from ..core.cpu import cpu_features
from ..core.errors import FormatError
from ..core.progress import show_progress
from ..rasters.d8 import CODINGS
from ..storage.fileformat import MANIFEST
from .files import OPENERS, open_file
from .report import say
from .tour import take_tour

_FAILED, _BAD_USAGE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141
_SAVED_SUFFIX = ".bitgrove.npz"
# The library's advice, in the command line's terms.
_REMEDIES = {
    "with an index, or use iter_newick": "with --index",
    "say which encoding it has": "pass --encoding",
    "as only on a circular genome": "as only on a circular genome (see --circumference)",
    "pass directions=": "pass --directions with",
    "directions=": "--directions ",
    "name one of the arrays": "pass --array with one of the arrays",
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        say(f"bitgrove: {message} (see --help)", sys.stderr)
        sys.exit(_BAD_USAGE)


def encoding(name: str) -> str:
    """The name, if it is that of a text encoding. argparse quotes this function's name."""
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(name) from None
    return codecs.lookup(name).name


def _parser() -> ArgumentParser:
    parser = _Parser(
        prog="python -m bitgrove",
        description="Builds an index of FILE and shows what it answers, how fast, and in how much space. "
        "Without FILE, it takes a short tour of the library.",
    )
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="a Newick or NEXUS tree, BED or GFF intervals, an NCBI taxonomy (nodes.dmp, a folder or taxdump.tar.gz), "
        "a flow-direction grid (ASCII, .npy or .npz), XML or a saved structure; plain or compressed; "
        "- for standard input",
    )
    add("--save", nargs="?", const="", metavar="PATH", help=f"keep the index, by default in FILE{_SAVED_SUFFIX}")
    add("--layout", choices=("fast", "compact"), default="fast", help="speed (the default) or least space")
    add("--format", choices=OPENERS, help="what FILE is, if that is not recognized")
    add("--encoding", type=encoding, metavar="NAME", help="for text that is neither Unicode nor Windows-1252")
    add("--version", action="version", version=f"bitgrove {__version__}")
    add = parser.add_argument_group("for one kind of file").add_argument
    add("--index", type=int, metavar="N", help="trees: which of several, from 0; -1 is the last")
    add("--circumference", type=int, metavar="N", help="BED: the length of a circular genome")
    add("--merged", metavar="FILE", help="taxonomy: a merged.dmp")
    add("--names", metavar="FILE", help="taxonomy: a names.dmp")
    add("--array", metavar="NAME", help="grids: the array of a .npz file that holds the directions")
    add("--labels", metavar="GRID", help="grids: a file, or an array of FILE, with values such as elevations")
    add(
        "--directions",
        nargs="+",
        metavar="CODING",
        help=f"grids: {', '.join(CODINGS)}, or the codes for east and onward clockwise",
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, and gives its exit status."""
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.file is None and options.save:  # In `--save FILE`, argparse takes FILE for the option's value.
        options.file, options.save = options.save, ""
    if options.save == "" and options.file in (None, "-"):
        parser.error("--save needs a FILE to index, and a PATH too if that is standard input")
    show_progress(sys.stderr.isatty())
    try:
        if options.file is None:
            say(f"bitgrove {__version__}, {cpu_features()} kernels. Speeds are for large batches, on this machine.")
            take_tour(options.layout)
        else:
            _show_file(options)
    except BrokenPipeError:
        # Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (OSError, ValueError, TypeError, OverflowError, MemoryError) as error:
        say(f"bitgrove: {_explained(error, options.file)}", sys.stderr)
        return _FAILED
    return 0


def _show_file(options: Namespace) -> None:
    target = os.path.abspath(options.file) + _SAVED_SUFFIX if options.save == "" else options.save
    if target is not None:
        _check_target(target)
    began = perf_counter()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        structure, ask = open_file(options)
    for warning in caught:
        say(f"bitgrove: warning: {_reworded(str(warning.message))}", sys.stderr)
    say(f"{options.file}: ready in {perf_counter() - began:.2f} s. Speeds are for large batches, on this machine.")
    if len(structure):
        ask()
    else:
        say(f"There is nothing to ask of {structure!r}.")
    if os.path.isfile(options.file):
        size = os.path.getsize(options.file)
        say()
        say(f"The index takes {structure.nbytes:,} bytes: {structure.nbytes / size:,.2f} times the file's {size:,}.")
    if target is not None:
        structure.save(target)
        say()
        say(f"Saved the {type(structure).__name__} in {os.path.getsize(target):,} bytes: bitgrove.load({target!r})")


def _check_target(path: str) -> None:
    """Refuses before the work is done, and never lets a slip of the hand replace the user's data."""
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise FormatError("there is no such folder to save in", path)
    if os.path.exists(path) and not (os.path.isfile(path) and (not os.path.getsize(path) or _is_saved(path))):
        raise FormatError("this exists and is not a saved structure, so --save will not replace it", path)


def _is_saved(path: str) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError):
        return False


def _explained(error: Exception, file: str | None) -> str:
    if isinstance(error, OSError):
        file, cause = error.filename or file, error.strerror or str(error)
    else:
        cause = str(error) or "there is not enough memory"
        file = None if isinstance(error, FormatError) else file
    return f"{file}: {_reworded(cause)}" if file else _reworded(cause)


def _reworded(cause: str) -> str:
    for advice, remedy in _REMEDIES.items():
        cause = cause.replace(advice, remedy)
    return cause

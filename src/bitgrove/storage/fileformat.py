"""What the writer and the reader of saved files agree on. docs/file-format.md describes it."""

import json
import zlib
from typing import Any

FORMAT = "bitgrove"
MANIFEST = "bitgrove.json"


def checksum(manifest: dict[str, Any]) -> int:
    """Covers the whole manifest but this checksum, and through it the checksums of the arrays."""
    covered = {key: value for key, value in manifest.items() if key != "checksum"}
    return zlib.crc32(json.dumps(covered, sort_keys=True, separators=(",", ":")).encode())

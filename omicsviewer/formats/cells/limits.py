"""How large a table may be."""

from omicsviewer.model.errors import InputError

MAX_BYTES = 4_000_000_000  # on disk, and again once unpacked
MAX_CELLS = 100_000_000
MAX_WORKSHEET_CELLS = 30_000_000  # a worksheet has to be held in memory whole
MAX_LIST_CELLS = 50_000_000  # of a sample sheet, or a list of peaks or markers
MAX_LINES = 10_000_000
MAX_COLUMNS = 1_000_000
MAX_LINE_LENGTH = 30_000_000
MAX_PACKING = 200  # real tables shrink 2 to 50 times
ALWAYS_UNPACKED = 50_000_000


def too_large(source: object, limit: int, what: str) -> InputError:
    return InputError(f"{source}: it has more than {limit:,} {what}, which is the limit. Filter or split it.")


def check_unpacked(source: object, packed: int, unpacked: int) -> None:
    if unpacked > MAX_BYTES:
        raise too_large(source, MAX_BYTES, "bytes")
    if unpacked > max(ALWAYS_UNPACKED, MAX_PACKING * packed):
        raise InputError(
            f"{source}: it unpacks to more than {MAX_PACKING} times its size, which is the limit. "
            "If it really is a table, save it as plain CSV."
        )

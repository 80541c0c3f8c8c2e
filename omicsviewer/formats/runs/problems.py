"""The limits of the run readers, and the ways in which they refuse a file."""

FILE_BYTES = 64 * 2**30  # on disk, and again after unpacking a gzip
NETCDF_BYTES = 4 * 2**30  # netCDF is not read as a stream
SCAN_POINTS = 10_000_000
RUN_POINTS = 500_000_000
RUN_SCANS = 2_000_000
TAG_BYTES = 8 * 2**20
XML_DEPTH = 64

# A small file that unpacks to a vast one is told by its rate of growth, long before memory fills.
GZIP_ALLOWANCE, GZIP_RATIO = 16 * 2**20, 200
POINTS_ALLOWANCE, POINTS_A_BYTE = 20_000_000, 20

CONVERT = "Convert the original to mzML with ProteoWizard's msconvert."


class Refusal(Exception):
    """The cause and the remedy, worded to follow the name of the file."""


class Damaged(Refusal):
    def __init__(self, cause: str) -> None:
        super().__init__(f"is damaged: {cause}. Copy or convert it again.")


class Truncated(Refusal):
    def __init__(self) -> None:
        super().__init__("is truncated: it stops before the end of the run. Copy or convert it again.")


class TooLarge(Refusal):
    def __init__(self, limit: str) -> None:
        super().__init__(
            f"is past the limit of {limit}. If it is a real run, convert it again with msconvert's "
            "peakPicking filter, or to a shorter range of time."
        )


def require_scan_size(points: float) -> None:
    if points > SCAN_POINTS:
        raise TooLarge(f"{SCAN_POINTS:,} points a scan")

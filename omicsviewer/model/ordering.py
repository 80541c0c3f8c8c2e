"""The order in which people expect names."""

import re


def natural_key(text: str) -> list[int | str]:
    """Puts run2 before run10, in any letter case."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", text.casefold()))]

"""A progress bar that appears on a terminal, once the work has lasted a second."""

from tqdm import tqdm


def progress_bar(total: int, unit: str, show: bool) -> tqdm:
    return tqdm(total=total, unit=unit, delay=1, leave=False, disable=None if show else True)

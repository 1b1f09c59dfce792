"""Checks of arguments. An error names the argument, its value and what is allowed."""

import numbers
import os
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FilePath: TypeAlias = str | os.PathLike[str]

MOST_SLOTS = 100_000_000
LARGEST_SEED = 2**64 - 1


def shown(value: object) -> str:
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 80 else text[:77] + "..."


def integer(name: str, value: object, lowest: int, highest: int) -> int:
    message = f"{name} is {shown(value)}; allowed: an integer from {lowest:,} to {highest:,}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(message)
    if not lowest <= int(value) <= highest:
        raise ValueError(message)
    return int(value)


def optional_integer(name: str, value: object, lowest: int, highest: int) -> int | None:
    return None if value is None else integer(name, value, lowest, highest)


def one_of(name: str, value: object, allowed: Collection[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} is {shown(value)}; allowed: {', '.join(allowed)}")
    return value


def number_array(name: str, value: object, *, complex_too: bool = False) -> NDArray[Any]:
    message = f"{name} is {{}}; allowed: an array of {'' if complex_too else 'real '}numbers"
    if np.ma.isMaskedArray(value):
        raise TypeError(message.format("a masked array"))
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise TypeError(message.format(shown(value))) from error
    if array.dtype.kind not in ("biufc" if complex_too else "biuf"):
        raise TypeError(message.format(shown(value)))
    return array


def require(name: str, array: NDArray[Any], good: NDArray[np.bool_], allowed: str) -> None:
    """Names the first element that is not good."""
    if good.all():
        return
    at = np.unravel_index(np.argmin(good), good.shape)
    place = f"[{', '.join(str(i) for i in at)}]" if at else ""
    raise ValueError(f"{name}{place} is {shown(array[at])}; allowed: {allowed}")


def require_whole(name: str, array: NDArray[Any], lowest: int, highest: int) -> None:
    good = (array >= lowest) & (array <= highest) & (np.floor(array) == array)
    require(name, array, good, f"an integer from {lowest} to {highest}")


def input_file(path: FilePath) -> bytes:
    """The path for the native module. One that leads nowhere raises FileNotFoundError."""
    os.stat(os.fspath(path))
    return os.fsencode(path)


def output_file(name: str, path: FilePath, inputs: Iterable[FilePath] = ()) -> Path:
    """Refuses before the work what could not be written after it, or would replace an input."""
    file = Path(path)
    if "\0" in str(file) or file.is_dir() or not file.parent.is_dir():
        raise ValueError(f"{name} is {str(file)!r}; allowed: a file in a folder that exists")
    if not os.access(file if file.exists() else file.parent, os.W_OK):
        raise PermissionError(f"{name} is {str(file)!r}, which may not be written")
    for source in inputs:
        if file.exists() and os.path.exists(source) and file.samefile(source):
            raise ValueError(f"{name} would overwrite the input {os.fspath(source)}")
    return file


def write_whole(file: Path, content: bytes) -> None:
    """A failure leaves the file as it was."""
    if file.exists() and not file.is_file():
        file.write_bytes(content)  # A pipe or a device.
        return
    file = file.resolve()
    fresh = file.with_name(f".{os.getpid()}.nrsched")
    try:
        fresh.write_bytes(content)
        fresh.replace(file)
    finally:
        fresh.unlink(missing_ok=True)

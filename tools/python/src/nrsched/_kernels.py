"""The scheduler's SIMD kernels on NumPy arrays."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nrsched import _checks, _native

_TBS_RANGES = {"n_prb": (1, 275), "n_symbols": (1, 14), "n_dmrs_re_per_prb": (0, 168)}
_TBS_CHOICES = {
    "qm": (1, 2, 4, 6, 8, 10),
    "layers": (1, 2, 3, 4),
    "n_oh_per_prb": (0, 6, 12, 18),
    "scaling": (1, 0.5, 0.25),
    "tboms_slots": (1, 2, 4, 8),
}

# In the order of their C++ enums.
_SUBSETS = {"nonCoherent": 0, "partialAndNonCoherent": 1, "fullyAndPartialAndNonCoherent": 2}
_EIGHT_PORT_TYPES = {"ng1n4n1": 0, "ng1n2n2": 1, "ng2": 2, "ng4": 3, "ng8": 4}
_EIGHT_PORT_TYPES |= {"codebook2": 2, "codebook3": 3, "codebook4": 4}
_MOST_SNR = 1e9


def tbs(
    *,
    n_prb: ArrayLike,
    n_symbols: ArrayLike,
    n_dmrs_re_per_prb: ArrayLike,
    qm: ArrayLike,
    r_x1024: ArrayLike,
    layers: ArrayLike = 1,
    n_oh_per_prb: ArrayLike = 0,
    scaling: ArrayLike = 1,
    tboms_slots: ArrayLike = 1,
) -> NDArray[np.int64]:
    """Transport block sizes in bits (TS 38.214 5.1.3.2 and 6.1.4.2).

    The arguments are the columns of the `tbs` command, and broadcast against each other.
    """
    given = {name: _checks.number_array(name, value) for name, value in locals().items()}
    for name, bounds in _TBS_RANGES.items():
        _checks.require_whole(name, given[name], *bounds)
    for name, choices in _TBS_CHOICES.items():
        good = np.isin(given[name], choices)
        _checks.require(name, given[name], good, ", ".join(map(str, choices)))
    rate = given["r_x1024"]
    _checks.require("r_x1024", rate, (rate > 0) & (rate < 1024), "above 0 and below 1024")
    try:
        grant = dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in given.items() if array.ndim)
        raise ValueError(f"the shapes are {shapes}; allowed: shapes that broadcast") from None

    dmrs, slots = grant["n_dmrs_re_per_prb"], grant["tboms_slots"]
    res = 12 * grant["n_symbols"].astype(np.int64) - dmrs - grant["n_oh_per_prb"]
    _checks.require("n_dmrs_re_per_prb", dmrs, res > 0, "less than 12 * n_symbols - n_oh_per_prb")
    single = (slots == 1) | (grant["layers"] == 1)
    _checks.require("layers", grant["layers"], single, "1, with tboms_slots above 1")

    def column(values: NDArray[Any], dtype: type[np.number[Any]]) -> NDArray[Any]:
        return np.ascontiguousarray(values, dtype).ravel()

    bits = _native.tbs(
        column(grant["n_prb"], np.uint16),
        column(res, np.uint8),
        column(grant["qm"], np.uint8),
        column(grant["r_x1024"], np.float64),
        column(grant["layers"], np.uint8),
        column(slots, np.uint8),
        column(np.where(grant["scaling"] == 0.25, 2, grant["scaling"] == 0.5), np.uint8),
    )
    return bits.astype(np.int64).reshape(dmrs.shape)


def tpmi(
    h: ArrayLike,
    noise_variance: ArrayLike,
    layers: int,
    *,
    codebook_subset: str | None = None,
    metric: Literal["capacity", "mean_sinr"] = "capacity",
    subbands: bool = False,
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """The best uplink precoder of each channel (TS 38.214 6.1.1), and its SINR in dB.

    Args:
        h: Complex channels of the shape (..., receive ports, SRS ports).
        noise_variance: Linear; it broadcasts against the leading axes of `h`.
        layers: The precoders' rank.
        codebook_subset: As for the `tpmi` command. By default the fully coherent codebook, which
            for 8 ports is ng1n4n1.
        metric: "capacity" is the scheduler's.
        subbands: The last leading axis holds a channel's subbands, which share one precoder.
    """
    channels = _checks.number_array("h", h, complex_too=True)
    axes = 3 if subbands else 2
    if (
        channels.ndim < axes
        or channels.shape[-1] not in (1, 2, 4, 8)
        or not 1 <= channels.shape[-2] <= 64
        or (subbands and not 1 <= channels.shape[-3] <= 275)
    ):
        raise ValueError(
            f"h has the shape {channels.shape}; allowed: (..., "
            f"{'1 to 275 subbands, ' if subbands else ''}1 to 64 receive ports, 1, 2, 4 or 8 ports)"
        )
    ports = channels.shape[-1]
    rank = _checks.integer("layers", layers, 1, ports)
    _checks.one_of("metric", metric, ("capacity", "mean_sinr"))
    choices = _EIGHT_PORT_TYPES if ports == 8 else _SUBSETS
    if codebook_subset is None:
        codebook_subset = "ng1n4n1" if ports == 8 else "fullyAndPartialAndNonCoherent"
    choice = choices[_checks.one_of("codebook_subset", codebook_subset, choices)]
    _checks.require("h", channels, np.isfinite(channels), "a finite number")
    noise = _checks.number_array("noise_variance", noise_variance).astype(np.float64)
    _checks.require("noise_variance", noise, np.isfinite(noise) & (noise > 0), "above 0 and finite")
    try:
        noise = np.broadcast_to(noise, channels.shape[:-2])
    except ValueError:
        raise ValueError(
            f"noise_variance has the shape {noise.shape}; allowed: one that broadcasts to "
            f"{channels.shape[:-2]}"
        ) from None

    # In units of the noise, a channel of any scale fits the kernel's single precision.
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = channels / np.sqrt(noise)[..., None, None]
        in_range = np.sum(np.abs(scaled) ** 2, axis=(-2, -1)) <= _MOST_SNR
    _checks.require("noise_variance", noise, in_range, "at most 90 dB below the total power of h")
    each = (channels.shape[-3] if subbands else 1, *channels.shape[-2:])
    batch = np.ascontiguousarray(scaled, np.complex64).reshape(-1, *each)
    best, sinr_db = _native.tpmi(batch, rank, choice, metric == "mean_sinr")
    return best.reshape(channels.shape[:-axes]), sinr_db.reshape(channels.shape[:-axes])

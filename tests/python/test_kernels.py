import csv
import io

import numpy as np
import pytest
from support import PROGRAM, run, shared_folder

import nrsched

GRANT = {"n_prb": 273, "n_symbols": 12, "n_dmrs_re_per_prb": 36, "qm": 8, "r_x1024": 948}


def test_sizes_worked_out_from_the_clause():
    # 108 REs x 273 x 8 x 948/1024 x 4 = 873,463.5, so N'_info = 53 x 2^14 in 104 code blocks.
    assert nrsched.tbs(**GRANT, layers=4) == 8 * 104 * -(-(53 * 2**14 + 24) // (8 * 104)) - 24
    # N_info = 31.6 and 63.3 round down to multiples of 8, which Table 5.1.3.2-1 has.
    small = nrsched.tbs(
        n_prb=[[1], [2]], n_symbols=14, n_dmrs_re_per_prb=[33] * 3, qm=2, r_x1024=120
    )
    assert small.tolist() == [[24] * 3, [56] * 3]
    assert nrsched.tbs(**GRANT | {"n_prb": np.array([], int)}).shape == (0,)


@pytest.mark.parametrize("name", ["3gpp_38101_1", "ocudu_matlab", "ocudu_ulsch", "sionna"])
def test_reference_sizes(name):
    rows = list(csv.DictReader((shared_folder("reference") / f"tbs_{name}.csv").open()))
    bits = nrsched.tbs(
        **{
            column: [float(row[column]) for row in rows]
            for column in [*GRANT, "n_oh_per_prb", "layers", "scaling"]
        }
    )
    assert bits.tolist() == [int(row["tbs_bits"]) for row in rows]


def test_random_grants_agree_with_the_calculator():
    random, n = np.random.default_rng(1), 2001
    slots = random.choice([1, 1, 2, 4, 8], n)
    grants = {
        "n_prb": random.integers(1, 276, n),
        "n_symbols": random.integers(5, 15, n).astype(np.int8),
        "n_dmrs_re_per_prb": random.integers(0, 37, n),
        "n_oh_per_prb": random.choice([0, 6, 12, 18], n),
        "qm": random.choice([1, 2, 4, 6, 8, 10], n),
        "r_x1024": random.integers(1, 4096, n) / 4,
        "layers": np.where(slots > 1, 1, random.integers(1, 5, n)),
        "scaling": random.choice([1, 0.5, 0.25], n),
        "tboms_slots": slots,
    }
    table = "\n".join(
        ",".join(map(str, row)) for row in [grants, *zip(*grants.values(), strict=True)]
    )
    rows = csv.DictReader(io.StringIO(run(PROGRAM, "tbs", "-", input=table).stdout))
    assert nrsched.tbs(**grants).tolist() == [int(row["tbs_bits"]) for row in rows]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n_prb": [1, 276]}, r"n_prb\[1\] is 276; allowed: an integer from 1 to 275"),
        ({"n_prb": 65537}, "n_prb is 65537"),
        ({"n_symbols": 1.5}, "n_symbols is 1.5"),
        ({"qm": 3}, "qm is 3; allowed: 1, 2, 4, 6, 8, 10"),
        ({"r_x1024": np.nan}, "r_x1024 is nan"),
        ({"n_symbols": 3}, "n_dmrs_re_per_prb is 36; allowed: less than"),
        ({"layers": 2, "tboms_slots": 2}, "layers is 2; allowed: 1, with tboms_slots"),
        ({"n_prb": [1, 2], "qm": [2, 4, 6]}, r"n_prb \(2,\), qm \(3,\)"),
    ],
)
def test_bad_grants(change, message):
    with pytest.raises(ValueError, match=message):
        nrsched.tbs(**GRANT | change)


def test_two_port_precoders_by_brute_force():
    # TS 38.211 Table 6.3.1.5-1.
    precoders = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [1, 1j], [1, -1j]]) / np.sqrt(2)
    random = np.random.default_rng(2)
    h = random.normal(size=(5, 41, 3, 2)) + 1j * random.normal(size=(5, 41, 3, 2))
    noise = random.uniform(0.01, 1, (5, 1))
    sinr = (np.abs(h @ precoders.T) ** 2).sum(axis=-2) / noise[..., None]

    tpmi, sinr_db = nrsched.tpmi(h, noise, 1)
    assert (tpmi == sinr.argmax(axis=-1)).all()
    np.testing.assert_allclose(sinr_db, 10 * np.log10(sinr.max(axis=-1)), atol=0.01)
    tpmi, _ = nrsched.tpmi(h, noise, 1, codebook_subset="nonCoherent")
    assert (tpmi == sinr[..., :2].argmax(axis=-1)).all()
    tpmi, _ = nrsched.tpmi(h, noise, 1, subbands=True)
    assert (tpmi == np.log1p(sinr).sum(axis=1).argmax(axis=-1)).all()
    tpmi, _ = nrsched.tpmi(h * 1e30, noise * 1e60, 1, subbands=True, metric="mean_sinr")
    assert (tpmi == sinr.sum(axis=1).argmax(axis=-1)).all()
    assert nrsched.tpmi(h[:0, 0], 1, 1)[0].shape == (0,)


def test_eight_ports_as_in_the_manual():
    tpmi, sinr_db = nrsched.tpmi([[0, 0, 1, 1, 0, 0, -1, -1]], 0.02, 1, codebook_subset="codebook2")
    assert (tpmi, round(float(sinr_db), 2)) == (18, 20)


def test_reference_precoders():
    rows = list(csv.DictReader((shared_folder("reference") / "pusch_tpmi_select.csv").open()))
    assert rows
    for row in rows:
        h = np.array(row["h_re"].split(), float) + 1j * np.array(row["h_im"].split(), float)
        tpmi, sinr_db = nrsched.tpmi(
            h.reshape(int(row["rx_ports"]), -1),
            float(row["noise_variance"]),
            int(row["layers"]),
            codebook_subset=row["codebook_subset"],
            metric="mean_sinr",
        )
        assert tpmi == int(row["tpmi"]), row["case"]
        assert sinr_db == pytest.approx(float(row["sinr_db"]), abs=0.05)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h": np.ones((2, 3))}, r"h has the shape \(2, 3\)"),
        ({"h": np.ones(2)}, r"h has the shape \(2,\)"),
        ({"h": np.ones((65, 2))}, "1 to 64 receive ports"),
        ({"h": [[1, np.nan]]}, r"h\[0, 1\] is nan"),
        ({"noise_variance": 0}, "noise_variance is 0.0; allowed: above 0"),
        ({"noise_variance": 1e-300}, "at most 90 dB"),
        ({"noise_variance": [1, 1]}, r"shape \(2,\)"),
        ({"layers": 3}, "layers is 3; allowed: an integer from 1 to 2"),
        ({"metric": "best"}, "allowed: capacity, mean_sinr"),
        ({"codebook_subset": "ng2"}, "allowed: nonCoherent"),
    ],
)
def test_bad_channels(change, message):
    with pytest.raises(ValueError, match=message):
        nrsched.tpmi(**{"h": np.eye(2), "noise_variance": 1, "layers": 1, **change})

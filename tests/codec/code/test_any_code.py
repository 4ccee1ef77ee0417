# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes beyond the paper's: how they are made, named and measured."""

import json
import pickle
import re

import numpy as np
import pytest
import reference
from any_code import every_word, random_model
from gnuradio import blocks, dtv, gr, pscc
from reference import bits_of

from_polynomials = pscc.code.from_polynomials
MODE_OF = {"zero-tail": "terminated", "truncated": "truncated", "tail-biting": "tailbiting"}
NAME_OF_VECTOR = {
    "ccsds_k7_g2inv_usp_long": "ccsds",
    "k7_171_133_matlab": "dvb-s",
    "ieee80211a_signal_r12": "802.11",
    "ieee80211a_data_r34": "802.11-3/4",
    "gmr1_tch3_tailbiting_punctured": "802.11-2/3",
    "lte_tailbiting_r13": "lte",
    "dab_r14": "dab",
    "gsm_xcch": "gsm",
    "m17_lsf_unpunctured": "m17",
    "tetra_bnch_r23": "tetra:puncture=11001000",
}


def random_models(count):
    rng = np.random.default_rng(1)
    for _ in range(count):
        k = rng.choice([1, 1, 2])
        yield random_model(rng, k, rng.integers(1, 5), rng.integers(1, 5), *rng.random(2) < 0.5)


def test_every_published_vector_encodes_and_decodes(samples):
    codes = {}
    for path in (samples / "vectors").glob("*.json"):
        vector = json.loads(path.read_text())
        code = codes[path.stem] = from_polynomials(
            vector["K"],
            [int(digits, 8) for digits in vector["polys_octal"]],
            vector["invert"],
            int(vector["feedback_octal"], 8) if "feedback_octal" in vector else None,
            vector["puncture"],
        )
        mode = MODE_OF[vector["termination"]]
        message, sent = bits_of(vector["input"]), bits_of(vector["output"])
        np.testing.assert_array_equal(pscc.encode(code, message, mode), sent, path.name)
        sent[sent.size // 2] ^= 1
        np.testing.assert_equal(tuple(pscc.decode(code, sent, mode)), (message, 1), path.name)
    for vector, name in NAME_OF_VECTOR.items():
        assert codes[vector] == pscc.code(name)


@pytest.mark.parametrize(
    ("name", "rate", "free_distance"),
    [
        *[(name, 1 / 2, 10) for name in ("ccsds", "dvb-s", "802.11")],
        *[(f"{name}-2/3", 2 / 3, 6) for name in ("ccsds", "dvb-s", "802.11")],
        *[(f"{name}-3/4", 3 / 4, 5) for name in ("ccsds", "dvb-s", "802.11")],
        *[(f"{name}-5/6", 5 / 6, 4) for name in ("ccsds", "dvb-s", "802.11")],
        *[(f"{name}-7/8", 7 / 8, 3) for name in ("ccsds", "dvb-s")],
        *[("lte", 1 / 3, 15), ("gsm", 1 / 2, 7), ("m17", 1 / 2, 7), ("cassini", 1 / 6, 56)],
        *[("cdma2000-1/2", 1 / 2, 12), ("cdma2000-1/3", 1 / 3, 18), ("cdma2000-1/4", 1 / 4, 24)],
    ],
)
def test_named_codes_have_their_published_distances(name, rate, free_distance):
    code = pscc.code(name)
    assert (code.rate, code.free_distance, code.catastrophic) == (rate, free_distance, False)


@pytest.mark.parametrize("rate", ["1/2", "2/3", "3/4", "5/6", "7/8"])
def test_dvb_rates_are_those_of_gr_dtv(rate):
    payload = np.random.default_rng(1).integers(0, 256, 8000, np.uint8)
    rate_of_dtv = getattr(dtv, "C" + rate.replace("/", "_"))
    coder = dtv.dvbt_inner_coder(1, 1512, dtv.MOD_QPSK, dtv.NH, rate_of_dtv)
    top, sink = gr.top_block(), blocks.vector_sink_b(1512)
    top.connect(blocks.vector_source_b(payload.tolist()), coder, sink)
    top.run()
    theirs = (np.array(sink.data())[:, np.newaxis] >> [1, 0] & 1).ravel()
    ours = pscc.encode(f"dvb-s-{rate}".removesuffix("-1/2"), np.unpackbits(payload), "truncated")
    np.testing.assert_array_equal(ours[:50_000], theirs[:50_000])


def test_distances_agree_with_exhaustive_search():
    for model in random_models(60):
        code, steps = model.code(), 8 // model.k
        model.invert[:] = 0
        messages = every_word(steps * model.k)
        messages = messages[messages[:, : model.k].any(axis=1)]
        symbols, _ = model.run(np.zeros((len(messages), model.delta), int), messages, model.memory)
        kept = model.kept(symbols.shape[1] + code.period * code.n)
        sent = [
            symbols * kept[phase * code.n :][: symbols.shape[1]] for phase in range(code.period)
        ]
        weights = np.cumsum(sent, axis=-1)[..., code.n - 1 :: code.n].min(axis=(0, 1))
        assert [code.column_distance(j) for j in range(steps)] == weights[:steps].tolist()
        assert code.column_distance(10**9) <= code.free_distance <= weights[-1]
        if not code.catastrophic and not code.feedback_mask:  # no other path stays silent
            assert code.column_distance(10**9) == code.free_distance


def gcd_of_polynomials(a, b):
    while b:
        while a.bit_length() >= b.bit_length():
            a ^= b << a.bit_length() - b.bit_length()
        a, b = b, a
    return a


def test_a_code_is_catastrophic_if_its_generators_share_a_factor():
    for a in range(1, 32):
        for b in range(a, 32):
            shared = gcd_of_polynomials(a, b)
            assert from_polynomials(5, [a, b]).catastrophic == (shared.bit_count() > 1)
    assert not from_polynomials(3, [0o6, 0o5], feedback=0o6).catastrophic  # it sends its input
    assert from_polynomials(3, [0o7, 0o5], puncture="10").catastrophic


def test_a_code_comes_back_from_its_text_its_pickle_and_its_generator():
    named = [*pscc.code.names(), "1,6", "3,2", "searched:10,8", "1,3:puncture=110"]
    for code in [*map(pscc.code, named), *(model.code() for model in random_models(60))]:
        copies = [pscc.code(str(code)), pickle.loads(pickle.dumps(code)), pscc.code(code)]
        copies.append(eval(repr(code), {"code": pscc.code}))
        if not code.feedback_mask:
            copies.append(pscc.code.from_generator(code.generator, code.inverted, code.puncture))
        assert len({code, *copies}) == 1
    assert [str(pscc.code(name)) for name in named] == named
    assert len({pscc.code(name) for name in pscc.code.names()}) == len(pscc.code.names()) - 4


def test_each_way_of_writing_a_code_gives_the_same_one():
    assert pscc.code(" CCSDS\n") == pscc.code("poly: 7: 0o171, -133")
    assert pscc.code.from_gr_fec(7, [109, 79]) == pscc.code("802.11")
    assert from_polynomials(7, [0o133, 0o171], puncture="11101110") == pscc.code("802.11-2/3")
    assert from_polynomials(3, [0o4, 0o6, 0o5, 0o7], puncture="11").is_partial_simplex
    assert pscc.code("dvb-s-7/8").unpunctured() == pscc.code("dvb-s") != pscc.code("ccsds")


def test_a_generator_equal_to_the_feedback_gives_the_input():
    bits = np.random.default_rng(1).integers(0, 2, 3001)
    code = from_polynomials(4, [0o13, 0o15], feedback=0o13)
    for mode in reference.MODES:
        sent = pscc.encode(code, bits, mode)
        np.testing.assert_array_equal(sent[: 2 * bits.size : 2], bits)
        np.testing.assert_array_equal(pscc.decode(code, sent, mode).bits, bits)


def test_the_block_code_of_any_code():
    rng = np.random.default_rng(1)
    for model in random_models(20):
        code, messages = model.code(), reference.all_messages(len(model.rows))
        codewords = messages @ model.rows % 2 ^ model.invert
        received = rng.integers(-100, 100, code.n, np.int8)
        np.testing.assert_array_equal(pscc.block_encode(code, messages), codewords)
        distances = pscc.block_distances(code, received, "soft")
        np.testing.assert_array_equal(distances, reference.distance(received, codewords))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pscc.code("ccsd"), "no code is named 'ccsd'; did you mean ccsds or ccsds-2/3"),
        (lambda: pscc.code("802.11-7/8"), "did you mean 802.11-2/3 or"),
        (lambda: pscc.code("voyager"), "the names are ccsds, "),
        (lambda: pscc.code(""), "no code is named ''"),
        (lambda: pscc.code("1,x"), "two integers, K,DELTA, got 'x'"),
        (lambda: pscc.code("9,9"), "k + delta must be at most 16, got 18"),
        (lambda: pscc.code("searched:15,2"), "DELTA from 2 to 14"),
        (lambda: pscc.code("poly:7:171,139"), "number in octal, got '139'"),
        (lambda: pscc.code("poly:171,133"), "as in poly:7:171,133"),
        (lambda: pscc.code("ccsds-3/4:puncture=10"), "if it has none"),
        (lambda: pscc.code("2,3:feedback=7"), "with k = 1"),
        (lambda: pscc.code("turbo:1,5"), "is a turbo code"),
        (lambda: from_polynomials(7, [171, 133]), "fit in 7 bits, so from 1 to octal 177"),
        (lambda: from_polynomials(7, [0o171, 0]), "must be nonzero"),
        (lambda: from_polynomials(7, [79, -109]), "at least 0, got -109"),
        (lambda: from_polynomials(7, []), "1 to 65535 generators, got 0"),
        (lambda: from_polynomials(17, [1]), "from 2 to 16, got 17"),
        (lambda: from_polynomials(3, [7, 5], [True]), "a flag for each of the 2 generators"),
        (lambda: from_polynomials(3, [7, 5], feedback=3), "highest of its 3 bits set"),
        (lambda: from_polynomials(3, [7, 5], puncture="1x"), "pattern of 0 and 1, got '1x'"),
        (lambda: from_polynomials(3, [7, 5], puncture="100"), "removes all 2 of step 2"),
        (lambda: pscc.code.from_generator([[1, 1], [0, 1]]), "got shape (2, 2)"),
        (lambda: pscc.code.from_generator(np.full((2, 1, 2), 2)), "only 0 and 1, got 2"),
        (lambda: pscc.code.from_generator(np.zeros((2, 1, 2))), "not be all zeros"),
        (lambda: pscc.code.from_generator(np.ones((6, 3, 4))), "at most 16, got 18"),
        (lambda: pscc.decode("ccsds-3/4", np.ones(101)), "such as 100 or 102, got 101"),
        (lambda: pscc.encode("poly:3:7,5:feedback=7", [0] * 9, "tailbiting"), "frame of 9 bits"),
    ],
)
def test_a_bad_code_is_refused_with_the_rule(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()

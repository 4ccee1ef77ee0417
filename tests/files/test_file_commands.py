# SPDX-License-Identifier: GPL-3.0-or-later
"""pscc encode and pscc decode."""

import os
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr, pscc
from gnuradio.pscc.cli.main import main

FORMS = ["bits", "packed", "float32", "int8", "text"]
MESSAGE = np.random.default_rng(0).bytes(300)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("message").write_bytes(MESSAGE)


def run(line):
    assert main(line.split()) == 0


def shell(line):
    return subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, check=False)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def test_the_papers_example(capsys):
    run("encode --code 1,2 --bits 1011")
    assert capsys.readouterr().out == "1111 0101 1100 1010 0110 0011\n"
    assert main(["decode", "--code", "1,2", "--bits", "1111 0101 0100 1010 1111 0011"]) == 0
    assert capsys.readouterr() == ("1011\n", "distance 3\n")


def test_typed_bits_may_be_tailbiting_and_soft(capsys):
    run("encode --code 2,1 --mode tailbiting --bits 100111")
    assert capsys.readouterr().out == "110001 011010 101011\n"
    run("decode --code 1,1 --bits -0.5,1,-1,2")
    assert capsys.readouterr() == ("1\n", "distance 0.5\n")


def test_the_papers_example_from_a_file_that_windows_saved():
    Path("in.txt").write_text("1111 0101 0100\r\n1010 1111 0011\r\n", "utf-16")
    run("decode --code 1,2 --message-format text in.txt out")
    assert Path("out").read_text() == "1011\n"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("mode", ["terminated", "truncated"])
def test_every_length_comes_back_for_every_k(form, mode):
    for code in ["1,1", "1,2", "2,1", "2,3", "3,1", "3,4", "4,1", "5,2", "6,1", "7,2", "8,1"]:
        for length in range(8):
            # Zeros at the end are the likeliest to be taken for padding.
            data = MESSAGE[: length // 2] + bytes(length - length // 2)
            Path("in").write_bytes(data)
            run(f"encode --code {code} --mode {mode} --format {form} in coded")
            run(f"decode --code {code} --mode {mode} --format {form} coded out")
            assert Path("out").read_bytes() == data, (code, length)


@pytest.mark.parametrize("name", ["coded", "c.packed", "c.f32", "c.I8", "c.txt"])
def test_a_file_of_many_blocks_comes_back_by_its_extension(name):
    data = np.random.default_rng(1).bytes(70_001)
    Path("in").write_bytes(data)
    run(f"encode --code 3,1 in {name}")
    run(f"decode --code 3,1 {name} out")
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize(
    ("form", "stored"),
    [
        ("text", b"11\n01\n11\n10\n01\n00\n00\n00\n00\n"),
        ("packed", bytes([0b11011110, 0b01000000, 0])),
        ("bits", bytes([1, 1, 0, 1, 1, 1, 1, 0, 0, 1] + [0] * 8)),
        ("int8", bytes([127, 127, 129, 127, 127, 127, 127, 129, 129, 127] + [129] * 8)),
        ("float32", np.array([1, 1, -1, 1, 1, 1, 1, -1, -1, 1] + [-1] * 8, "<f4").tobytes()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_layout_version_1_is_pinned(form, stored):
    Path("in").write_bytes(b"\xb0")
    run(f"encode --code 1,1 --format {form} in out")
    assert Path("out").read_bytes() == stored


@pytest.mark.parametrize(("form", "dtype"), [("float32", "<f4"), ("int8", "i1"), ("text", None)])
def test_noisy_symbols_decode_as_a_whole_frame_does(form, dtype):
    code = pscc.code(1, 4)
    sent = pscc.encode(code, bits_of(MESSAGE)) * 2.0 - 1
    noisy = np.rint(10 * (sent + np.random.default_rng(2).normal(0, 1.5, sent.size)))
    if dtype:
        noisy.astype(dtype).tofile("in")
    else:
        np.savetxt("in", noisy, header="saved by NumPy")
    run(f"decode --code 1,4 --format {form} in out")
    assert Path("out").read_bytes() == np.packbits(pscc.decode(code, noisy).bits).tobytes()
    assert Path("out").read_bytes() == MESSAGE


@pytest.mark.parametrize(
    ("form", "convert", "size"),
    [
        ("bits", lambda: blocks.copy(1), 1),
        ("packed", lambda: blocks.pack_k_bits_bb(8), 1),
        ("float32", blocks.char_to_float, 4),  # 0.0 and 1.0: bits, and no erasures
    ],
)
def test_what_a_flowgraph_saved_is_decoded(form, convert, size):
    flowgraph, sink = gr.top_block(), blocks.file_sink(size, "saved")
    source, unpack = blocks.file_source(1, "message"), blocks.unpack_k_bits_bb(8)
    flowgraph.connect(source, unpack, pscc.encoder(pscc.code(1, 6)), convert(), sink)
    flowgraph.run()
    sink.close()
    run(f"decode --code 1,6 --format {form} --mode truncated saved out")
    assert Path("out").read_bytes() == MESSAGE
    os.truncate("saved", Path("saved").stat().st_size - 1)
    run(f"decode --code 1,6 --format {form} --mode streaming saved out")
    assert Path("out").read_bytes() == MESSAGE[:-1]


def test_a_flowgraph_decodes_what_was_encoded():
    run("encode --code 2,3 message coded.f32")
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(blocks.file_source(4, "coded.f32"), pscc.decoder(pscc.code(2, 3)), sink)
    flowgraph.run()
    assert sink.data() == [*bits_of(MESSAGE), 0, 0, 0, 0]


def test_a_message_of_bits_may_have_any_k():
    bits_of(MESSAGE)[:27].tofile("in")
    run("encode --code 9,1 --message-format bits in coded")
    run("decode --code 9,1 --message-format bits coded out")
    assert Path("out").read_bytes() == Path("in").read_bytes()


@pytest.mark.parametrize("form", FORMS)
def test_memory_does_not_grow_with_the_file(form):
    peaks = []
    for length in (20_000, 80_000):
        Path("in").write_bytes(bytes(length))
        tracemalloc.start()
        run(f"encode --code 1,4 --format {form} in coded")
        run(f"decode --code 1,4 --format {form} coded out")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("encode --code 1,2 absent out", "absent: No such file"),
        ("encode --code 1,2 . out", "Is a directory"),
        ("encode --code 1,2 message nowhere/out", "nowhere/out: cannot write"),
        ("encode --code 1,2 message /dev/full", "No space left"),
        ("encode --code 1,2 out out", "would overwrite the input"),
        ("decode --code 1,2 link out", "would overwrite the input"),
        ("encode --code 1,2 message", "name IN and OUT"),
        ("encode --code 1,2 --bits 1 message out", "not both"),
        ("encode --code 1,2 --bits 1021", "got '1021'"),
        ("encode --code 1,2 --bits -1,1,-1", "got -1"),
        ("encode --code 1,2 --bits ,", "at least one bit"),
        ("encode --code 2,1 --bits 101", "3"),
        ("encode --code 9,1 message out", "at most 8"),
        ("encode --code 1,2 --mode tailbiting message out", "got 'tailbiting'"),
        ("encode --code 2,1 --message-format bits three out", "multiple of k = 2, got 3"),
        ("encode --code 1,2 --message-format bits --format packed three out", "cannot be packed"),
        ("decode --code 1,2 message out", "each byte is 0 or 1"),
        ("decode --code 1,2 three out", "multiple of 4, got 3"),
        ("decode --code 1,2 /dev/null out", "at least the tail's 8, got 0"),
        ("decode --code 1,2 --format int8 zeros out", "73 bits, which is not whole bytes"),
        ("decode --code 1,2 --format float32 three out", "ends inside a float32"),
        ("decode --code 1,2 --format text message out", "line 1"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_the_output(line, named, capsys):
    Path("out").write_text("precious")
    Path("link").symlink_to("out")
    Path("zeros").write_bytes(bytes(300))
    Path("three").write_bytes(bytes([1, 0, 1]))
    before = set(Path().iterdir())
    assert main(line.split()) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert named in error
    assert Path("out").read_text() == "precious"
    assert set(Path().iterdir()) == before


def test_pipes_and_fifos_carry_a_file():
    os.mkfifo("fifo")
    done = shell("cat message | pscc encode --code 3,2 - fifo & pscc decode --code 3,2 fifo -")
    assert (done.stdout, done.stderr) == (MESSAGE, b"")
    assert Path("fifo").is_fifo()


def test_the_null_device_may_be_on_both_sides():
    run("encode --code 1,2 /dev/null /dev/null")
    assert Path("/dev/null").is_char_device()


def test_an_endless_pipe_flows_and_ends_quietly_when_it_is_closed():
    done = shell("yes | pscc encode --code 1,2 - - | pscc decode --code 1,2 - - | head -c 6")
    assert (done.stdout, done.stderr, done.returncode) == (b"y\ny\ny\n", b"", 141)


def test_appending_to_the_input_is_refused():
    assert shell("pscc encode --code 1,2 - - <message >>message").returncode == 2
    assert Path("message").read_bytes() == MESSAGE

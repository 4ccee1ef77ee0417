# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes written again from the paper's definitions, in plain NumPy, to check the product by."""

import itertools

import numpy as np

MODES = ["terminated", "truncated", "tailbiting"]


def codes(most):
    """Every (k, delta) with k + delta at most `most`."""
    return [(k, delta) for k in range(1, most) for delta in range(1, most - k + 1)]


def bits_of(text):
    return np.array([int(digit) for digit in text if digit in "01"], np.uint8)


def stacked_generator(k, delta):
    """S, from the paper's recursion for the Reed-Muller generators R(m)."""
    blocks = []
    rm = np.array([[1, 1], [0, 1]], np.uint8)
    for m in range(1, k + delta):
        if m >= delta:
            blocks.insert(0, np.pad(rm, [(k + delta - 1 - m, 0), (0, 0)]))
        rm = np.vstack([np.hstack([rm, rm]), np.repeat(np.uint8([0, 1]), 2**m)])
    return np.hstack(blocks)


def branch_labels(k, delta):
    """The codeword of each branch, whose bit i selects row i of S."""
    rows = np.arange(2 ** (k + delta))[:, np.newaxis] >> np.arange(k + delta) & 1
    return rows @ stacked_generator(k, delta) % 2


def encode(k, delta, bits, mode):
    """The convolution u(z) G(z), along the last axis."""
    memory = -(-delta // k)
    generator = np.pad(stacked_generator(k, delta), [(0, k * memory - delta), (0, 0)])
    inputs = np.asarray(bits, np.uint8)
    batch = inputs.shape[:-1]
    inputs = inputs.reshape(*batch, inputs.shape[-1] // k, k)
    if mode == "terminated":
        inputs = np.concatenate([inputs, np.zeros((*batch, memory, k), np.uint8)], axis=-2)
    total = 0
    for delay in range(memory + 1):
        delayed = np.roll(inputs, delay, axis=-2)
        if mode != "tailbiting":
            delayed[..., :delay, :] = 0
        total = total + delayed @ generator[delay * k : (delay + 1) * k]
    return (total % 2).reshape(*batch, total.shape[-2] * total.shape[-1])


def all_messages(length):
    return np.array(list(itertools.product([0, 1], repeat=length)), np.uint8)


def distance(received, codewords):
    """The sum of |r| where the signs disagree. `received` is soft."""
    received = np.asarray(received, np.float64)
    return np.where(received * (2.0 * codewords - 1) < 0, np.abs(received), 0).sum(axis=-1)


def least_distance(k, delta, received, mode):
    """The distance to the nearest codeword, by a textbook Viterbi pass from each allowed start."""
    states = 2**delta
    branches = np.arange(states << k)
    labels = branch_labels(k, delta)
    steps = np.reshape(received, (-1, labels.shape[1]))
    tail = -(-delta // k) if mode == "terminated" else 0
    metrics = np.where(np.eye(states if mode == "tailbiting" else 1, states), 0, np.inf)
    for step, symbols in enumerate(steps):
        candidates = metrics[:, branches >> k] + distance(symbols, labels)
        if step >= len(steps) - tail:
            candidates[:, branches % 2**k != 0] = np.inf
        metrics = candidates.reshape(len(metrics), -1, states).min(axis=1)
    return metrics.diagonal().min() if mode == "tailbiting" else metrics.min()


def add_noise(rng, codewords, ebn0_db, rate):
    """BPSK on AWGN, as float32."""
    sigma = np.float32(np.sqrt(1 / (2 * rate * 10 ** (ebn0_db / 10))))
    noise = rng.standard_normal(codewords.shape, np.float32)
    return sigma * noise + (2 * codewords.astype(np.float32) - 1)


def quantise(received):
    """Soft symbols as int8, using all of its range."""
    return np.clip(np.rint(received * (50 / received.std())), -128, 127).astype(np.int8)


def each_input_type(received):
    """Pairs of what the decoder is given and the soft values that it stands for."""
    narrow = quantise(received)
    return [(received, received), (narrow, narrow), (received > 0, np.where(received > 0, 1, -1))]

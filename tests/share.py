# SPDX-License-Identifier: GPL-3.0-or-later
"""A quick, broad share of the tests: `PYTHONPATH=tests ./run test -p share`."""

import itertools

ONE_IN = 5

# What depends most on the versions of GNU Radio and Dask is run whole.
WHOLE = {"test_cluster.py", "test_every_companion.py", "test_fec_api.py"}


def pytest_collection_modifyitems(items):
    files = itertools.groupby(list(items), lambda item: item.path)
    items[:] = [
        item
        for path, tests in files
        for item in list(tests)[:: 1 if path.name in WHOLE else ONE_IN]
    ]

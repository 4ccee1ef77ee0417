# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the pictures in docs/images again: those named, or all of them.

    ./run exec python3 docs/pictures/regenerate.py [PICTURE.png ...]

Some come from benchmarks, so leave the machine idle, and update the figures beside them.
"""

import argparse
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# For each picture, a script and its arguments, run in the checkout. {} is the picture's path.
RECIPES = {
    "burst-loopback.png": "docs/pictures/canvas.py examples/burst_loopback.grc {}",
    "decision-delay.png": "benchmarks/decision_delay.py --plot {}",
    "error-rates.png": "benchmarks/codes.py families --plot {}",
    "live-link-canvas.png": "docs/pictures/canvas.py --window examples/live_link.grc {}",
    "live-link-window.png": "docs/pictures/window.py examples/live_link.grc {}",
    "modem-delivery.png": "benchmarks/modem_delivery.py --plot {}",
    "speed.png": "benchmarks/speed.py paper --plot {}",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pictures", nargs="*", metavar="PICTURE.png", help=", ".join(RECIPES))
    names = [Path(name).name for name in parser.parse_args().pictures] or list(RECIPES)
    if unknown := set(names) - set(RECIPES):
        parser.error(f"no recipe for {', '.join(unknown)}")
    for name in names:
        picture = f"docs/images/{name}"
        print(picture, flush=True)
        command = [sys.executable, *RECIPES[name].format(picture).split()]
        subprocess.run(command, cwd=ROOT, check=True)


if __name__ == "__main__":
    main()

"""Network planning: every method side by side on generated problems, and a plain flow program in HiGHS beside them.

Each cell is a cost, then * if it is proved the least or else the lower bound, then the seconds taken.
"""

import argparse
import time
from collections.abc import Iterator

import slackwater

from ._common import print_table
from .network_mip import flow_mip
from .network_problems import generated

# Sites, links, scenarios and the time limit.
TABLES = {
    "small": [(10, 25, 10, 3), (20, 60, 20, 3), (30, 90, 30, 5), (40, 120, 40, 6)],
    "large": [(100, 400, 100, 5), (300, 3000, 300, 8)],
}
MOST_PEER_CELLS = 10_000  # links × scenarios; on more, HiGHS runs far past its limit


def shown(cost: float | None, bound: float | None, seconds: float) -> str:
    if cost is None:
        return f"no plan ({seconds:.2f} s)"
    proved = bound is not None and cost - bound <= 1e-9 * cost
    return f"{cost:.2f}{'*' if proved else f' ≥ {bound or 0:.1f}'} ({seconds:.2f} s)"


def rows(table: str, stretch: float, seed: int) -> Iterator[list[str]]:
    for sites, links, scenarios, seconds in TABLES[table]:
        problem, limit = generated(sites, links, scenarios, seed), seconds * stretch
        results = [slackwater.solve(problem, method, limit, seed) for method in ("greedy", "exact", "auto")]
        greedy, exact, auto = (shown(each["objective"], each["bound"], each["seconds"]) for each in results)
        began, peer = time.monotonic(), "not run"
        if links * scenarios <= MOST_PEER_CELLS:
            peer = shown(*flow_mip(problem, limit), time.monotonic() - began)
        yield [f"{sites} × {links:,} × {scenarios}", f"{limit:g} s", greedy, peer, exact, auto]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.network", description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="print just this table")
    parser.add_argument("--full", action="store_true", help="make every limit six times as long")
    parser.add_argument("--seed", type=int, default=0, help="of the searches and of the generated problems")
    options = parser.parse_args()
    header = ["Sites × links × scenarios", "Limit", "`greedy`", "Flow MIP", "`exact`", "`auto`"]
    for table in [options.only] if options.only else TABLES:
        print_table(header, rows(table, 6 if options.full else 1, options.seed))


if __name__ == "__main__":
    main()

"""How much faster two workers finish one exhaustive search than one does, locally and on a Dask cluster.

python bench/workers.py
"""

from distributed import LocalCluster

import matchproof

SEARCH = {"against": "da", "engine": "exhaustive", "size": "4x3", "assume": ["complete", "one-seat"], "budget": 3600}


def on_cluster(workers: int) -> dict[str, object]:
    with LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        matchproof.check("da.traditional", **SEARCH | {"size": "2x2"}, cluster=cluster.scheduler_address)  # Imports.
        return matchproof.check("da.traditional", **SEARCH, cluster=cluster.scheduler_address).to_json()


def locally(workers: int) -> dict[str, object]:
    return matchproof.check("da.traditional", **SEARCH, jobs=workers).to_json()


if __name__ == "__main__":
    print("| Workers | One | Two | Speed-up |\n|---|---|---|---|")
    for label, search in (("`--jobs`", locally), ("`--cluster`", on_cluster)):
        one, two = search(1), search(2)
        if one | {"seconds": 0} != two | {"seconds": 0}:
            raise SystemExit("the results differ")
        print(f"| {label} | {one['seconds']:.1f} s | {two['seconds']:.1f} s | {one['seconds'] / two['seconds']:.2f} |")
    print(f"{one['runs']:,} runs: {one['scope']}")

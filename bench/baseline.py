"""A tight plain-Python DA that trusts its input: reads a market file and prints the matching."""

import json
import sys
from heapq import heappush, heapreplace
from pathlib import Path


def main() -> None:
    market = json.loads(Path(sys.argv[1]).read_bytes())
    preferences, capacities = market["preferences"], market["capacities"]
    ranks = {h: {a: -k for k, a in enumerate(row)} for h, row in market["priorities"].items()}
    held = {h: [] for h in ranks}
    untried = {a: iter(row) for a, row in preferences.items()}
    for a in preferences:
        while a is not None:
            for h in untried[a]:
                rank, heap = ranks[h].get(a), held[h]
                if rank is None:
                    continue
                if len(heap) < capacities[h]:
                    heappush(heap, (rank, a))
                    a = None
                    break
                if heap and rank > heap[0][0]:
                    a = heapreplace(heap, (rank, a))[1]
                    break
            else:
                a = None
    print(json.dumps({"matching": dict.fromkeys(preferences) | {a: h for h in held for _, a in held[h]}}))


main()

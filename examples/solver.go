// Deferred acceptance in Go, for `matchproof check --command`: one market a line in, one matching a line out.
package main

import (
	"encoding/json"
	"os"
	"sort"
)

type Market struct {
	Preferences, Priorities map[string][]string
	Capacities              map[string]int
}

func deferredAcceptance(market Market) map[string]string {
	rank := map[string]map[string]int{}
	for h, list := range market.Priorities {
		rank[h] = map[string]int{}
		for place, a := range list {
			rank[h][a] = place + 1
		}
	}
	held, tried, match := map[string][]string{}, map[string]int{}, map[string]string{}
	for a := range market.Preferences {
		for match[a] == "" && tried[a] < len(market.Preferences[a]) {
			h := market.Preferences[a][tried[a]]
			tried[a]++
			if rank[h][a] == 0 {
				continue
			}
			seated := append(held[h], a)
			sort.Slice(seated, func(i, j int) bool { return rank[h][seated[i]] < rank[h][seated[j]] })
			match[a], held[h] = h, seated
			if last := len(seated) - 1; last >= market.Capacities[h] {
				a, held[h] = seated[last], seated[:last]
				delete(match, a)
			}
		}
	}
	return match
}

func main() {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout) // Go does not buffer os.Stdout.
	for {
		var market Market
		if in.Decode(&market) != nil || out.Encode(deferredAcceptance(market)) != nil {
			return
		}
	}
}

// Files bonuses under K from 1, but sorts the lists from 0 to N-1, which misses K = N.
package main

import (
	"bufio"
	"fmt"
	"math/bits"
	"os"
	"sort"
)

type bonus struct{ threshold, award int32 }

func main() {
	in := bufio.NewReader(os.Stdin)
	var n, b int
	fmt.Fscan(in, &n, &b)
	var bonuses [21][]bonus
	for ; b > 0; b-- {
		var k int
		var read bonus
		fmt.Fscan(in, &k, &read.threshold, &read.award)
		bonuses[k] = append(bonuses[k], read)
	}
	var skill [21][32]int32
	for i := 0; i < n; i++ {
		list := bonuses[i]
		sort.Slice(list, func(x, y int) bool { return list[x].threshold < list[y].threshold })
		for event := 1; event <= n; event++ {
			fmt.Fscan(in, &skill[event][i])
		}
	}

	best := make([]int32, 1<<n)
	for set := uint(1); set < 1<<n; set++ {
		event, score := bits.OnesCount(set), int32(0)
		for rest := set; rest != 0; rest &= rest - 1 {
			if tried := best[set^rest&-rest] + skill[event][bits.TrailingZeros(rest)]; tried > score {
				score = tried
			}
		}
		for _, due := range bonuses[event] {
			if score >= due.threshold {
				score += due.award
			}
		}
		best[set] = score
	}
	fmt.Println(best[len(best)-1])
}

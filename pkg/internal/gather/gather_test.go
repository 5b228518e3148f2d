package gather

import (
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/pkg/comm"
)

func TestEachRankGetsWhatItWants(t *testing.T) {
	mpitest.Run(t, []int{1, 3}, func(c *comm.Comm) string {
		src := []float64{float64(10 * c.Rank()), float64(10*c.Rank() + 1)}
		var list List
		for i := range 4 * c.Rank() * c.Size() { // rank 0 wants nothing of the others, and the others each value twice or more
			list.Number(Want{Rank: i / 2 % c.Size(), Key: int64(i % 2)})
		}
		kept := list.Number(Want{Rank: -1})
		dst := make([]float64, len(list.Wants))
		dst[kept] = -10
		New(c, list.Wants, func(key int64) int { return int(key) }).Copy(dst, src)
		for i, w := range list.Wants {
			if want := float64(10*w.Rank) + float64(w.Key); dst[i] != want {
				t.Errorf("rank %d has %g for %v", c.Rank(), dst[i], w)
			}
		}
		if want := 1 + 2*c.Size()*min(c.Rank(), 1); len(dst) != want {
			t.Errorf("rank %d lists %d wants, not %d", c.Rank(), len(dst), want)
		}
		return ""
	})
}

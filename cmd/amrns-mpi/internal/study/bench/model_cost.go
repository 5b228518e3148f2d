package bench

import (
	"runtime"

	"github.com/amrns/amrns/pkg/comm"
)

// A cost is what one rank sends and computes.
type cost struct {
	messages, bytes     float64
	reductions, reduced float64 // collective calls, and their bytes
	seconds             float64
	overlapped          float64 // of the bytes: those that could travel while the rank works
}

// with returns f of each pair of figures.
func (c cost) with(d cost, f func(x, y float64) float64) cost {
	return cost{
		f(c.messages, d.messages), f(c.bytes, d.bytes), f(c.reductions, d.reductions), f(c.reduced, d.reduced),
		f(c.seconds, d.seconds), f(c.overlapped, d.overlapped),
	}
}

// plus returns c + times × d.
func (c cost) plus(times float64, d cost) cost {
	return c.with(d, func(x, y float64) float64 { return x + times*y })
}

// worst returns each figure's maximum over the ranks.
func (c cost) worst(ranks *comm.Comm) cost {
	return c.with(c, func(x, _ float64) float64 { return ranks.MaxOf(x) })
}

// spent returns the rank's traffic and CPU time so far.
func spent(c *comm.Comm) cost {
	t := c.Traffic()
	return cost{messages: float64(t.Messages), bytes: float64(t.Bytes), reductions: float64(t.Reductions), reduced: float64(t.Reduced), seconds: cpuSeconds()}
}

// A standIn is one rank of a job that does not run. Its messages are counted, but go nowhere.
type standIn struct {
	*comm.Comm
	overlapped float64
	patience   float64 // the seconds to spend on timing one thing
}

func newStandIn(rank, ranks int, bandwidth float64) *standIn {
	s := &standIn{Comm: comm.Planning(rank, ranks), patience: 0.25}
	s.Observe(func(bytes int64, seconds float64) { s.overlapped += min(float64(bytes), seconds*bandwidth) })
	return s
}

// costOfCall returns the cost of one call of f.
func (s *standIn) costOfCall(f func() error) (cost, error) {
	before := spent(s.Comm)
	s.overlapped = 0
	err := f()
	c := spent(s.Comm).plus(-1, before)
	c.overlapped = s.overlapped
	return c, err
}

// count returns the cost of the call of f that follows so many others, which build its plans.
func (s *standIn) count(f func() error, earlierCalls int) (cost, error) {
	for range earlierCalls {
		if err := f(); err != nil {
			return cost{}, err
		}
	}
	runtime.GC()
	return s.costOfCall(f)
}

// retime returns c with the time of the quickest among further calls of f. How many there are depends on the clock, so no count comes from them.
func (s *standIn) retime(c cost, f func() error) (cost, error) {
	const mostCalls = 20
	for calls, end := 1, cpuSeconds()+s.patience-c.seconds; calls == 1 || calls < mostCalls && cpuSeconds() < end; calls++ {
		again, err := s.costOfCall(f)
		if err != nil {
			return cost{}, err
		}
		if again.seconds < c.seconds {
			c.seconds, c.overlapped = again.seconds, again.overlapped
		}
	}
	return c, nil
}

// costOf returns the cost of an f whose calls are all alike.
func (s *standIn) costOf(f func() error) (cost, error) {
	c, err := s.count(f, 1)
	if err != nil {
		return cost{}, err
	}
	return s.retime(c, f)
}

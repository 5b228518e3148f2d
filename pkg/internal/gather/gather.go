package gather

import (
	"maps"
	"math"
	"slices"

	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
)

// Want names one value by its owner, and a key that the owner understands. A negative rank stands for a value that is left as it is.
type Want struct {
	Rank int
	Key  int64
}

// Plan is one rank's part in a gather. All ranks must run their plans in the same order.
type Plan struct {
	comm     *comm.Comm
	own      []run
	sent     []int32 // positions in the source, in the order of the buffer
	received []int32 // the same in the destination
	to, from []comm.Peer
}

// A run is some consecutive wants of this rank's own values.
type run struct {
	first int
	from  []int32
}

// New plans to gather the wants. position says where this rank's source holds the value of a key. It is collective.
func New(c *comm.Comm, wants []Want, position func(key int64) int) *Plan {
	p, remote := &Plan{comm: c}, map[int][]int32{}
	for i, w := range wants {
		if w.Rank == c.Rank() {
			if i == 0 || wants[i-1].Rank != w.Rank {
				p.own = append(p.own, run{first: i})
			}
			last := &p.own[len(p.own)-1]
			last.from = append(last.from, int32(position(w.Key)))
		} else if w.Rank >= 0 {
			remote[w.Rank] = append(remote[w.Rank], int32(i))
		}
	}
	if c.Size() == 1 {
		return p
	}
	var requests []int64 // of whom, by whom, and how many
	for _, rank := range slices.Sorted(maps.Keys(remote)) {
		p.from, p.received = append(p.from, comm.Peer{Rank: rank, Count: len(remote[rank])}), append(p.received, remote[rank]...)
		requests = append(requests, int64(rank), int64(c.Rank()), int64(len(remote[rank])))
	}
	asked := 0
	for r := range slices.Chunk(c.AllGather(requests), 3) {
		if int(r[0]) == c.Rank() {
			p.to, asked = append(p.to, comm.Peer{Rank: int(r[1]), Count: int(r[2])}), asked+int(r[2])
		}
	}
	mine, theirs := c.Buffers(len(p.received), asked)
	c.Receive(p.to)
	for i, at := range p.received {
		mine[i] = math.Float64frombits(uint64(wants[at].Key))
	}
	c.Send(p.from)
	c.Wait()
	for _, key := range theirs {
		p.sent = append(p.sent, int32(position(int64(math.Float64bits(key)))))
	}
	return p
}

// Copy sets dst[i] to the value of want i in its owner's src.
func (p *Plan) Copy(dst, src []float64) {
	if len(p.to)+len(p.from) == 0 {
		p.copyOwn(dst, src)
		return
	}
	defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	send, receive := p.comm.Buffers(len(p.sent), len(p.received))
	p.comm.Receive(p.from)
	for i, at := range p.sent {
		send[i] = src[at]
	}
	p.comm.Send(p.to)
	p.copyOwn(dst, src)
	p.comm.Wait()
	for i, at := range p.received {
		dst[at] = receive[i]
	}
}

func (p *Plan) copyOwn(dst, src []float64) {
	for _, r := range p.own {
		kernel.Gather(dst[r.first:], r.from, src)
	}
}

// List numbers distinct wants in the order in which they come up. The zero value is empty.
type List struct {
	Wants   []Want
	numbers map[Want]int32
}

// Number returns the place of w in the list, and adds it if it is new.
func (l *List) Number(w Want) int32 {
	n, ok := l.numbers[w]
	if !ok {
		if l.numbers == nil {
			l.numbers = map[Want]int32{}
		}
		n = int32(len(l.Wants))
		l.numbers[w], l.Wants = n, append(l.Wants, w)
	}
	return n
}

package ghostexchange

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// Plan is one rank's part in a copy between patches. All ranks must run their plans in the same order.
type Plan struct {
	comm         *comm.Comm
	sends        []move // to other ranks
	fills        []move // from any rank, in an order that depends only on geometry
	to, from     []comm.Peer
	sendCount    int
	receiveCount int
}

// A move copies one box of cells. If it is remote, one of its ends lies in a message buffer.
type move struct {
	to, from kernel.Span
	peer     int
	remote   bool
}

// Sends returns the ranks that this one sends to, and the cells for each.
func (p *Plan) Sends() []comm.Peer { return p.to }

// Copy runs the plan from src to dst, which may be the same field.
func (p *Plan) Copy(dst, src field.Field) {
	defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	received := p.post(src)
	for i := range p.fills {
		if m := &p.fills[i]; !m.remote {
			kernel.Copy(dst, &m.to, src, &m.from)
		}
	}
	if !p.remote() {
		return
	}
	p.comm.Wait()
	for i := range p.fills {
		if m := &p.fills[i]; m.remote {
			kernel.Copy(dst, &m.to, received, &m.from)
		}
	}
}

// Add is like Copy, but adds to dst. Where windows overlap, the order of the sum is the same
// on any number of ranks.
func (p *Plan) Add(dst, src field.Field) {
	defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	received := p.post(src)
	if p.remote() {
		p.comm.Wait()
	}
	for i := range p.fills {
		if m := &p.fills[i]; m.remote {
			kernel.Add(dst, &m.to, received, &m.from)
		} else {
			kernel.Add(dst, &m.to, src, &m.from)
		}
	}
}

func (p *Plan) remote() bool { return len(p.to)+len(p.from) > 0 }

// post starts the receives, packs and sends. It returns the buffer that the receives will fill.
func (p *Plan) post(src field.Field) []float64 {
	if !p.remote() {
		return nil
	}
	send, receive := p.comm.Buffers(p.sendCount, p.receiveCount)
	p.comm.Receive(p.from)
	for i := range p.sends {
		m := &p.sends[i]
		kernel.Copy(send, &m.to, src, &m.from)
	}
	p.comm.Send(p.to)
	return receive
}

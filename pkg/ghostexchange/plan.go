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

// A move copies one box of cells.
type move struct {
	to, from kernel.Span
	peer     int
	// The peer's message has count cells for each field and follows messages of start cells.
	// This move's cells lie at offset in it. A local move has count 0.
	start, count, offset int
}

// packed returns where the n cells of field f of fields lie in the buffer.
func (m *move) packed(n [3]int, f, fields int) kernel.Span {
	return kernel.Dense(m.start*fields+f*m.count+m.offset, n)
}

// Sends returns the ranks that this one sends to, and the cells for each.
func (p *Plan) Sends() []comm.Peer { return p.to }

// Fill runs the plan from each field to itself.
func (p *Plan) Fill(fields ...field.Field) { p.Copy(fields, fields) }

// Copy runs the plan from each field of src to its counterpart in dst.
func (p *Plan) Copy(dst, src []field.Field) {
	defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	received := p.post(src)
	for f := range dst {
		for i := range p.fills {
			if m := &p.fills[i]; m.count == 0 {
				kernel.Copy(dst[f], &m.to, src[f], &m.from)
			}
		}
	}
	if !p.wait() {
		return
	}
	for f := range dst {
		for i := range p.fills {
			if m := &p.fills[i]; m.count != 0 {
				packed := m.packed(m.to.N, f, len(dst))
				kernel.Copy(dst[f], &m.to, received, &packed)
			}
		}
	}
}

// Add is like Copy, but adds to dst. Where windows overlap, the order of the sum is the same
// on any number of ranks.
func (p *Plan) Add(dst, src []field.Field) {
	defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	received := p.post(src)
	p.wait()
	for f := range dst {
		for i := range p.fills {
			if m := &p.fills[i]; m.count == 0 {
				kernel.Add(dst[f], &m.to, src[f], &m.from)
			} else {
				packed := m.packed(m.to.N, f, len(dst))
				kernel.Add(dst[f], &m.to, received, &packed)
			}
		}
	}
}

func (p *Plan) remote() bool { return len(p.to)+len(p.from) > 0 }

// post starts the receives, packs and sends. It returns the buffer that the receives will fill.
func (p *Plan) post(src []field.Field) []float64 {
	if !p.remote() {
		return nil
	}
	send, receive := p.comm.Buffers(p.sendCount*len(src), p.receiveCount*len(src))
	p.comm.Receive(p.from, len(src))
	for f := range src {
		for i := range p.sends {
			m := &p.sends[i]
			packed := m.packed(m.from.N, f, len(src))
			kernel.Copy(send, &packed, src[f], &m.from)
		}
	}
	p.comm.Send(p.to, len(src))
	return receive
}

// wait completes the messages, and reports whether there were any.
func (p *Plan) wait() bool {
	if p.remote() {
		p.comm.Wait()
	}
	return p.remote()
}

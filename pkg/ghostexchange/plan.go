package ghostexchange

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// Plan is one rank's part in a copy between patches. All ranks must run their plans in the same order.
type Plan struct {
	comm     *comm.Comm
	sends    []move // to other ranks
	fills    []move // from any rank, in an order that depends only on geometry
	to, from messages
	received []float64 // the buffer of the copy under way
	timed    bool      // if not, its time counts for the phase of the caller
}

// A move copies one box of cells. If it is remote, one of its ends lies in the message to or from its peer.
type move struct {
	to, from kernel.Span
	peer     int
	remote   bool
	message  extent // in a buffer for one field
}

type extent struct{ start, count int }

// part returns the room for field i in the message, in a buffer for n fields.
func (e extent) part(buffer []float64, i, n int) []float64 {
	return buffer[n*e.start+i*e.count:][:e.count]
}

// messages are those of one direction, in the order of the buffer.
type messages struct {
	peers   []comm.Peer // with the cells of one field
	cells   int
	several []comm.Peer // scratch
}

// of returns the peers with the cells of n fields.
func (m *messages) of(n int) []comm.Peer {
	for i, peer := range m.peers {
		m.several[i] = comm.Peer{Rank: peer.Rank, Count: n * peer.Count}
	}
	return m.several
}

// Sends returns the ranks that this one sends to, and the cells for each.
func (p *Plan) Sends() []comm.Peer { return p.to.peers }

// Copy runs the plan from src to dst, which may be the same field.
func (p *Plan) Copy(dst, src field.Field) { p.CopyAll([]field.Field{dst}, []field.Field{src}) }

// CopyAll is like Copy for several fields, which share each message.
func (p *Plan) CopyAll(dst, src []field.Field) {
	if p.timed {
		defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	}
	p.start(dst, src)
	p.finish(dst)
}

// Start is the part of Copy that waits for nobody: it sends, and copies between this rank's own patches.
// [Plan.Finish] must follow before any other plan runs.
func (p *Plan) Start(dst, src field.Field) {
	if p.timed {
		defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	}
	p.start([]field.Field{dst}, []field.Field{src})
}

// Finish fills the cells that come from other ranks.
func (p *Plan) Finish(dst field.Field) {
	if p.remote() {
		defer p.comm.Enter(p.comm.Enter(comm.Exchange))
		p.finish([]field.Field{dst})
	}
}

func (p *Plan) start(dst, src []field.Field) {
	p.post(src)
	for f, x := range src {
		for i := range p.fills {
			if m := &p.fills[i]; !m.remote {
				kernel.Copy(dst[f], &m.to, x, &m.from)
			}
		}
	}
}

func (p *Plan) finish(dst []field.Field) {
	if !p.remote() {
		return
	}
	p.comm.Wait()
	for f, x := range dst {
		for i := range p.fills {
			if m := &p.fills[i]; m.remote {
				kernel.Copy(x, &m.to, m.message.part(p.received, f, len(dst)), &m.from)
			}
		}
	}
	p.received = nil
}

// Add is like Copy, but adds to dst. Where windows overlap, the order of the sum is the same
// on any number of ranks.
func (p *Plan) Add(dst, src field.Field) {
	if p.timed {
		defer p.comm.Enter(p.comm.Enter(comm.Exchange))
	}
	if p.post([]field.Field{src}); p.remote() {
		p.comm.Wait()
	}
	for i := range p.fills {
		if m := &p.fills[i]; m.remote {
			kernel.Add(dst, &m.to, m.message.part(p.received, 0, 1), &m.from)
		} else {
			kernel.Add(dst, &m.to, src, &m.from)
		}
	}
	p.received = nil
}

func (p *Plan) remote() bool { return p.to.cells+p.from.cells > 0 }

// post starts the receives, packs and sends.
func (p *Plan) post(src []field.Field) {
	if !p.remote() {
		return
	}
	n := len(src)
	var send []float64
	send, p.received = p.comm.Buffers(n*p.to.cells, n*p.from.cells)
	p.comm.Receive(p.from.of(n))
	for f, x := range src {
		for i := range p.sends {
			m := &p.sends[i]
			kernel.Copy(m.message.part(send, f, n), &m.to, x, &m.from)
		}
	}
	p.comm.Send(p.to.of(n))
}

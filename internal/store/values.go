package store

import (
	"slices"

	"github.com/amrns/amrns/internal/hdf5"
	"github.com/amrns/amrns/pkg/field"
)

// batch is how many values are gathered, where they adjoin in the file, before they are written: 4 MiB.
const batch = 1 << 19

// Block says where the values of one level's fields lie in a dataset: by box, then field, x fastest.
type Block struct {
	Dataset string
	Start   int // the position of the first value
	Grid    *field.Grid
	Fields  []field.Field
}

// each calls visit for this rank's patches, with the position and the number of their values.
func (b Block) each(visit func(p *field.Patch, at, n int)) {
	starts := LevelHeader{Boxes: b.Grid.Boxes}.Starts()
	for i := range b.Grid.Patches {
		p := &b.Grid.Patches[i]
		visit(p, b.Start+starts[p.ID]*len(b.Fields), p.Box.Cells()*len(b.Fields))
	}
}

// Write writes this rank's patches. If observe is not nil, it sees the position and the values of each.
func (b Block) Write(f *hdf5.File, observe func(at int, values []float64)) {
	var pending []float64
	start := 0
	b.each(func(p *field.Patch, at, n int) {
		if at != start+len(pending) || len(pending) >= batch {
			f.WriteAt(b.Dataset, start, pending)
			start, pending = at, pending[:0]
		}
		pending = slices.Grow(pending, n)[:len(pending)+n]
		values := pending[at-start:]
		for i, from := range b.Fields {
			p.Pack(values[i*p.Box.Cells():], from)
		}
		if observe != nil {
			observe(at, values)
		}
	})
	f.WriteAt(b.Dataset, start, pending)
}

// Read is the inverse of [Block.Write]. The values of a nil field are observed, but not kept.
func (b Block) Read(f *hdf5.File, observe func(at int, values []float64)) {
	var values []float64
	b.each(func(p *field.Patch, at, n int) {
		values = slices.Grow(values[:0], n)[:n]
		f.ReadAt(b.Dataset, at, values)
		for i, into := range b.Fields {
			if into != nil {
				p.Unpack(into, values[i*p.Box.Cells():])
			}
		}
		if observe != nil {
			observe(at, values)
		}
	})
}

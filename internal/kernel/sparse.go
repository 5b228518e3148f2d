package kernel

import (
	"cmp"
	"slices"
)

// Entry is the weight of one value in a row of a matrix.
type Entry struct {
	At     int32
	Weight float32
}

// Sparse is a matrix, stored as bundles of four rows of about the same length (sliced ELLPACK). The zero value has no rows.
type Sparse struct {
	bundles       []bundle
	quads         []quad // by bundle
	rows, columns int
	order         []int32
}

// The generator of the assembly knows the layouts of a bundle and a quad.
type bundle struct {
	rows   [4]int32
	length int32
}

// A quad holds an entry of each row in a bundle. Rows that have ended go on with weights of zero.
type quad struct {
	at     [4]int32
	weight [4]float32
}

// Set gives the matrix one row for each end: the entries up to there. No row may be empty.
func (m *Sparse) Set(entries []Entry, ends []int32) {
	row := func(i int32) []Entry {
		if i == 0 {
			return entries[:ends[0]]
		}
		return entries[ends[i-1]:ends[i]]
	}
	*m = Sparse{bundles: m.bundles[:0], quads: m.quads[:0], rows: len(ends), order: m.order[:0]}
	for i := range ends {
		m.order = append(m.order, int32(i))
	}
	const window = 64 // rows that are sorted together; others would read values far apart
	for some := range slices.Chunk(m.order, window) {
		slices.SortFunc(some, func(i, j int32) int { return cmp.Or(len(row(j))-len(row(i)), int(i-j)) })
	}
	for some := range slices.Chunk(m.order, 4) {
		b, first := bundle{length: int32(len(row(some[0])))}, len(m.quads)
		m.quads = append(m.quads, make([]quad, b.length)...)
		for lane := range b.rows {
			b.rows[lane] = some[min(lane, len(some)-1)]
			m.fillLane(m.quads[first:], lane, row(b.rows[lane]))
		}
		m.bundles = append(m.bundles, b)
	}
}

func (m *Sparse) fillLane(quads []quad, lane int, row []Entry) {
	for i := range quads {
		e := Entry{At: row[0].At}
		if i < len(row) {
			e = row[i]
		}
		quads[i].at[lane], quads[i].weight[lane] = e.At, e.Weight
		m.columns = max(m.columns, int(uint32(e.At))+1)
	}
}

// Multiply sets dst to the product with x. Each row is added from left to right, whatever the other rows are.
func (m *Sparse) Multiply(dst, x []float64) {
	switch {
	case m.rows == 0:
	case m.rows > len(dst) || m.columns > len(x):
		panic(outside)
	case chosen >= avx2:
		sparseAVX2(&dst[0], &x[0], m.bundles, &m.quads[0])
	default:
		m.multiplyGeneric(dst, x)
	}
}

func (m *Sparse) multiplyGeneric(dst, x []float64) {
	quads := m.quads
	for _, b := range m.bundles {
		var s0, s1, s2, s3 float64
		for i := range quads[:b.length] {
			at, w := &quads[i].at, &quads[i].weight
			s0, s1 = s0+float64(float64(w[0])*x[at[0]]), s1+float64(float64(w[1])*x[at[1]])
			s2, s3 = s2+float64(float64(w[2])*x[at[2]]), s3+float64(float64(w[3])*x[at[3]])
		}
		dst[b.rows[0]], dst[b.rows[1]], dst[b.rows[2]], dst[b.rows[3]] = s0, s1, s2, s3
		quads = quads[b.length:]
	}
}

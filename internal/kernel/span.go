package kernel

// Lanes is the number of cells in the widest vector register, and in a cache line. Spans that start on a multiple of it are fastest.
const Lanes = 8

// Span is a block of cells in a flat array: cell (i, j, k) is at At + i + j*Row + k*Plane.
// Strides are not negative. A span with a zero in N is empty.
type Span struct {
	At         int
	N          [3]int
	Row, Plane int
}

// Dense returns the span of a block that is stored without gaps from position at on.
func Dense(at int, n [3]int) Span { return Span{At: at, N: n, Row: n[0], Plane: n[0] * n[1]} }

// Flat returns the span of the first n values of an array.
func Flat(n int) Span { return Dense(0, [3]int{n, 1, 1}) }

func (s *Span) empty() bool { return (s.N[0]-1)|(s.N[1]-1)|(s.N[2]-1) < 0 }

func (s *Span) sameSize(n [3]int) bool { return (s.N[0]^n[0])|(s.N[1]^n[1])|(s.N[2]^n[2]) == 0 }

func (s *Span) stride(d int) int { return [3]int{1, s.Row, s.Plane}[d] }

// row returns the position of cell (0, j, k).
func (s *Span) row(j, k int) int { return s.At + j*s.Row + k*s.Plane }

// extent is the lowest and highest position of a span.
type extent struct{ first, last int }

const outside = "kernel: a span reaches outside its array"

func (s *Span) extent() extent {
	if s.Row|s.Plane < 0 {
		panic("kernel: negative stride")
	}
	return extent{s.At, s.row(s.N[1]-1, s.N[2]-1) + s.N[0] - 1}
}

func (e extent) shifted(by int) extent { return extent{e.first + by, e.last + by} }

func (e extent) reaching(back, ahead int) extent { return extent{e.first + back, e.last + ahead} }

// check panics unless x holds the whole extent. It is all that guards the assembly.
func (e extent) check(x []float64) {
	if e.first < 0 || e.last >= len(x) {
		panic(outside)
	}
}

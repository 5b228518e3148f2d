package physics

import (
	"github.com/amrns/amrns/internal/kernel"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/fv"
)

const (
	guessDepth = 3
	// No solve corrects the constant in q, so extrapolation would let round-off in it grow for ever.
	guessLifetime = 4096
)

// A guess extrapolates q on one level from its last solutions, oldest first.
type guess struct {
	age    int // solutions since it was last empty
	times  [guessDepth]float64
	fields [guessDepth]field.Field
}

func newGuess(level *fv.Level) (g guess) {
	for i := range g.fields {
		g.fields[i] = level.New()
	}
	return g
}

func (g *guess) count() int { return min(g.age, guessDepth) }

// predict sets q to the guess for time t.
func (g *guess) predict(level *fv.Level, q field.Field, t float64) {
	n := g.count()
	if n == 0 {
		clear(q)
		return
	}
	weights, _ := lagrange(g.times[:n], t)
	var terms [guessDepth]kernel.Term
	for i := range n {
		terms[i] = kernel.Term{X: g.fields[i], W: weights[i]}
	}
	level.Combine(q, terms[:n]...)
}

// remember keeps q, the solution at time t, and returns a field to use in its place.
func (g *guess) remember(q field.Field, t float64) field.Field {
	switch n := g.count(); {
	case n > 0 && g.times[n-1] == t:
	case g.age >= guessLifetime:
		g.age = 1
	case n == guessDepth:
		oldest := g.fields[0]
		copy(g.fields[:], g.fields[1:])
		copy(g.times[:], g.times[1:])
		g.fields[n-1] = oldest
		g.age++
	default:
		g.age++
	}
	newest := g.count() - 1
	g.times[newest], g.fields[newest], q = t, q, g.fields[newest]
	return q
}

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
	pure   int // how many of the newest are the pressure of a state, free of its divergence: see [scales.isShort]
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

// weights returns those of the solutions in the guess for time t.
func (g *guess) weights(t float64) [stages]float64 {
	weights, _ := lagrange(g.times[:g.count()], t)
	return weights
}

// combine sets q to kept times itself, plus scale times a weighted sum of the solutions.
func (g *guess) combine(level *fv.Level, q field.Field, kept float64, weights [stages]float64, scale float64) {
	var room [guessDepth + 1]kernel.Term
	terms := room[:0]
	for i := range g.count() {
		terms = append(terms, kernel.Term{X: g.fields[i], W: scale * weights[i]})
	}
	if kept != 0 {
		terms = append(terms, kernel.Term{X: q, W: kept})
	}
	if len(terms) == 0 {
		clear(q)
		return
	}
	level.Combine(q, terms...)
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
	g.pure = 0
	g.times[newest], g.fields[newest], q = t, q, g.fields[newest]
	return q
}

// guesses holds a guess for each level.
type guesses struct{ levels []guess }

func (gs *guesses) predict(r fv.Range, q fv.Data, t float64) {
	for l := r.Lo; l <= r.Hi; l++ {
		g := &gs.levels[l]
		g.combine(r.Levels[l], q[l], 0, g.weights(t), 1)
	}
}

// repeat sets q to the last solution, or to zero. Around bodies q is too rough in time to extrapolate, and that would
// also magnify the long waves that the solves leave.
func (gs *guesses) repeat(r fv.Range, q fv.Data) {
	for l := r.Lo; l <= r.Hi; l++ {
		if g := &gs.levels[l]; g.count() > 0 {
			copy(q[l], g.fields[g.count()-1])
		} else {
			clear(q[l])
		}
	}
}

// remember keeps q, the solution at time t, and leaves arbitrary values in it.
func (gs *guesses) remember(r fv.Range, q fv.Data, t float64) {
	for l := r.Lo; l <= r.Hi; l++ {
		q[l] = gs.levels[l].remember(q[l], t)
	}
}

func (gs *guesses) forget() {
	for l := range gs.levels {
		gs.levels[l].age, gs.levels[l].pure = 0, 0
	}
}

func (*guesses) fieldsOn(int) int { return guessDepth }

func (gs *guesses) start(m *fv.Mesh) {
	for _, level := range m.Levels {
		gs.levels = append(gs.levels, newGuess(level))
	}
}

func (gs *guesses) save(st *State) {
	for l, g := range gs.levels {
		st.Numbers[guessTimesKey(l)], st.Numbers[guessAgeKey(l)] = g.times[:g.count()], []float64{float64(g.age)}
		if g.pure > 0 {
			st.Numbers[guessPureKey(l)] = []float64{float64(g.pure)}
		}
		for i := range g.count() {
			st.Levels[l].Add(guessName(i), g.fields[i])
		}
	}
}

func (gs *guesses) restore(from *savedState, m *fv.Mesh) {
	gs.start(m)
	for l := range gs.levels {
		g := &gs.levels[l]
		g.age = max(0, int(from.number(guessAgeKey(l), 0)))
		if _, ok := from.Numbers[guessPureKey(l)]; ok {
			g.pure = min(int(from.number(guessPureKey(l), 0)), g.count())
		}
		for i := range g.count() {
			g.times[i], g.fields[i] = from.number(guessTimesKey(l), i), from.field(l, guessName(i))
		}
	}
}

func (gs *guesses) regrid(t *transfer) {
	gs.levels = resized(gs.levels, len(t.Levels))
	for _, l := range t.changed {
		gs.levels[l] = newGuess(t.Levels[l])
	}
}

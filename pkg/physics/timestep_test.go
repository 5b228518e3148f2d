package physics

import (
	"math"
	"testing"

	"github.com/amrns/amrns/pkg/comm"
)

// Fluid at rest sets no step of its own. A uniform force must still give it the whole of its impulse.
func TestAPulseIsNotSteppedOver(t *testing.T) {
	for _, at := range []float64{4, 57} {
		for _, strength := range []float64{1e-3, 0.1} {
			f := carriedVortices(8, 1e-6, true)
			f.Initial = Initial{}
			f.Force[0] = Func(func(_, _, _, t float64) float64 { return strength * math.Exp(-(t-at)*(t-at)) })
			_, values, err := runTo(t, start(t, comm.Self(), f.Config), 100).Sample([][3]float64{{1, 1}})
			if want := strength * math.Sqrt(math.Pi); err != nil || !(math.Abs(values[0][0]/want-1) < 0.01) {
				t.Errorf("a pulse of %g at t = %g leaves the speed %v, not %g (%v)", strength, at, values, want, err)
			}
		}
	}
}

package driver

import (
	"fmt"
	"strings"
	"testing"

	"github.com/amrns/amrns/pkg/physics"
)

func TestEachLoadOfABodyHasItsColumn(t *testing.T) {
	loads := []physics.BodyLoad{
		{Force: [3]float64{1, 2, 3}, Torque: [3]float64{4, 5, 6}, ScalarFlux: []float64{7, 8}},
		{Force: [3]float64{9}, ScalarFlux: []float64{0, 0}},
	}
	for dim, want := range map[int]string{
		2: "force_x_a=1 force_y_a=2 torque_z_a=6 flux_T_a=7 flux_S_a=8 force_x_b=9 ",
		3: "force_x_a=1 force_y_a=2 force_z_a=3 torque_x_a=4 torque_y_a=5 torque_z_a=6 flux_T_a=7 flux_S_a=8 force_x_b=9 ",
	} {
		flow := &physics.Config{Domain: physics.Domain{Dim: dim}, Bodies: []physics.Body{{Name: "a"}, {Name: "b"}}, Scalars: []physics.Scalar{{Name: "T"}, {Name: "S"}}}
		got := ""
		for _, c := range bodyColumns(flow) {
			got += fmt.Sprintf("%s=%g ", c.name, c.pick(&loads[c.body]))
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("in %dD: %s", dim, got)
		}
	}
}

func TestSurfaceTable(t *testing.T) {
	points := []physics.SurfacePoint{{Position: [3]float64{1, 2, 3}, Normal: [3]float64{4, 5, 6}, Area: 7, Pressure: 8, Shear: [3]float64{9, 10, 11}}}
	for dim, want := range map[int]string{
		2: "[x y normal_x normal_y area pressure shear_x shear_y] [[1 2 4 5 7 8 9 10]]",
		3: "[x y z normal_x normal_y normal_z area pressure shear_x shear_y shear_z] [[1 2 3 4 5 6 7 8 9 10 11]]",
	} {
		if got := fmt.Sprint(surfaceTable(dim, points)); got != want {
			t.Errorf("in %dD: %s", dim, got)
		}
	}
}

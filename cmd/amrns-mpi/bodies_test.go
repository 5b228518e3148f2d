package main

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func lastOf(t *testing.T, dir, file, column string) float64 {
	t.Helper()
	values := readTable(t, dir, file)[column]
	if len(values) == 0 {
		t.Fatalf("%s has no column %s", file, column)
	}
	return values[len(values)-1]
}

// Nabh (1998), as in docs/validation.md. With half as many cells across, the errors are some 16 times those there.
func TestCylinderMatchesSchaeferAndTurek(t *testing.T) {
	t.Parallel()
	dir := runBuiltIn(t, "cylinder", "end_time", "amr.max_level=1", "time.end=10")
	drop := lastOf(t, dir, "probe_front.csv", "pressure") - lastOf(t, dir, "probe_back.csv", "pressure")
	matchesPublished(t, "drag", 500*lastOf(t, dir, "history.csv", "force_x_cylinder"), 5.57953523384, 0.2)
	matchesPublished(t, "lift", 500*lastOf(t, dir, "history.csv", "force_y_cylinder"), 0.010618948146, 3)
	matchesPublished(t, "pressure drop", drop, 0.11752016697, 1)
}

func TestConductionBetweenEccentricCylinders(t *testing.T) {
	t.Parallel()
	dir := runBuiltIn(t, "eccentric-cylinders", "steady")
	matchesPublished(t, "heat that arrives", lastOf(t, dir, "history.csv", "flux_T_outer"), 2*math.Pi, 0.05)
	matchesPublished(t, "heat that leaves", lastOf(t, dir, "history.csv", "flux_T_inner"), -2*math.Pi, 0.05)
}

// writeBall writes an STL file of a ball of diameter 1, made by blowing up a cube with n × n squares on each face.
func writeBall(t *testing.T, n int) string {
	t.Helper()
	var text strings.Builder
	text.WriteString("solid ball\n")
	for face := range 6 {
		corner := func(i, j int) string {
			var x [3]float64
			x[face%3] = float64(1 - face/3*2)
			x[(face+1)%3], x[(face+2)%3] = math.Tan(math.Pi/2*(float64(i)/float64(n)-0.5)), math.Tan(math.Pi/2*(float64(j)/float64(n)-0.5))
			p := r3.Scale(0.5, r3.Unit(r3.Vec{X: x[0], Y: x[1], Z: x[2]}))
			return fmt.Sprintf("vertex %.7f %.7f %.7f\n", p.X, p.Y, p.Z)
		}
		for k := range 2 * n * n {
			i, j, half := k/2%n, k/2/n, k%2
			fmt.Fprint(&text, "facet normal 0 0 0\nouter loop\n", corner(i, j), corner(i+1, j+half), corner(i+1-half, j+1), "endloop\nendfacet\n")
		}
	}
	path := filepath.Join(t.TempDir(), "ball.stl")
	must(t, os.WriteFile(path, []byte(text.String()+"endsolid ball\n"), 0o600))
	return path
}

var wholeSphere = flag.Bool("whole-sphere", false, "compare the spheres in their case as it stands, which takes long")

func TestASphereFromAnSTLFileIsTheSphere(t *testing.T) {
	t.Parallel()
	size := []string{"domain.lo=[-1, -1, -1]", "domain.hi=[2, 1, 1]", "domain.cells=[42, 28, 28]", "amr=", "line=", "output.window=", "time.end=1", "constants.Re=50"}
	if *wholeSphere {
		size = nil
	}
	drag := func(settings ...string) float64 {
		return 8 / math.Pi * lastOf(t, runBuiltIn(t, "sphere", "end_time", append(settings, size...)...), "history.csv", "force_x_sphere")
	}
	ofFormula := drag()
	if matchesPublished(t, "drag from the file", drag("body.sphere.file="+writeBall(t, 40)), ofFormula, 0.3); *wholeSphere {
		matchesPublished(t, "drag", ofFormula, 1.0852, 1.5) // Fornberg (1988)
	}
}

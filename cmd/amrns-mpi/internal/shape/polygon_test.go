package shape

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func mustReadPolygon(t *testing.T, text string, place Placement) *Surface {
	t.Helper()
	s, err := ReadPolygon(text, place)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSquares(t *testing.T) {
	for _, text := range []string{
		"-1 -1\n1 -1\n1 1\n-1 1",
		"x,y\n-1,-1\n-1,1\n1,1\n1,1\n1,-1\n-1,-1\n",
		"2412 squared\n# a comment\n-1.\t-1d0 0\n0 -1 0\n\n1 -1 0 # another\n1 1 0\n\u22121 .1E1 0\n",
		"X;Y\n-1,0;-1\n1,0;-1\n1;1,0\n-1;1\n",
		"CLARK-Y 11.7% smoothed\n----\n-1 -1\n1 -1\n1 1\n-1 1",
		strings.Repeat("-1;-1\n1;-1\n1;1\n-1;1\n", 2),
	} {
		checkValues(t, mustReadPolygon(t, text, AsGiven), func(p r3.Vec) float64 {
			return cuboidDistance(p, r3.Vec{}, r3.Vec{X: 1, Y: 1, Z: 100})
		})
	}
}

func TestAHeaderPicksTheColumns(t *testing.T) {
	points, err := readPoints("A plate\nlabel,Y,X\n-,-,-\nnose,1,2\ntail,3,4\n")
	if got := fmt.Sprint(points, err); got != "[{2 1 0} {4 3 0}] <nil>" {
		t.Error(got)
	}
}

func TestConcavePolygon(t *testing.T) {
	s := mustReadPolygon(t, "-1 -1\n1 -1\n1 0\n0 0\n0 1\n-1 1\n", AsGiven)
	for p, want := range map[r3.Vec]float64{{X: 0.5, Y: 0.25}: 0.25, {X: -0.3, Y: -0.4}: -0.5, {X: -0.25}: -0.25, {X: -2}: 1, {X: -2, Y: 1}: 1} {
		if got := s.at(p); math.Abs(got-want) > 1e-15 {
			t.Errorf("at %v: %g, want %g", p, got, want)
		}
	}
}

func TestPolygonsOfNoAreaArePlates(t *testing.T) {
	upright := Placement{Scale: 1, Rotate: [3]float64{2: 90}}
	for _, text := range []string{"0 0\n1 0", "0 0\n0.3 0\n1 0\n0.5 0"} {
		checkValues(t, mustReadPolygon(t, text, upright), func(p r3.Vec) float64 { return math.Hypot(p.X, max(p.Y-1, -p.Y, 0)) })
	}
	bent := mustReadPolygon(t, "1 0\n0 0\n0 1\n0 0", AsGiven)
	if got := bent.at(r3.Vec{X: 0.25, Y: 0.25}); got != 0.25 {
		t.Errorf("within a bent plate: %g", got)
	}
}

// airfoil returns the files of a NACA 0012, whose trailing edge the last coefficient leaves blunt or makes sharp.
func airfoil(last float64) (selig, lednicer string) {
	const n = 40
	point := func(i int, side float64) string {
		x := (1 - math.Cos(math.Pi*float64(i)/n)) / 2
		return fmt.Sprintf(" %.6f %.6f\n", x, side*0.6*(0.2969*math.Sqrt(x)+x*(-0.126+x*(-0.3516+x*(0.2843+x*last)))))
	}
	var backwards, upper, lower string
	for i := range n + 1 {
		backwards, upper, lower = backwards+point(n-i, 1), upper+point(i, 1), lower+point(i, -1)
	}
	return "NACA 0012\n" + backwards + lower, fmt.Sprintf("NACA 0012\n %d. %[1]d.\n\n%s\n%s", n+1, upper, lower)
}

func TestAirfoils(t *testing.T) {
	for _, last := range []float64{-0.1015, -0.1036} {
		selig, lednicer := airfoil(last)
		s := mustReadPolygon(t, selig, AsGiven)
		checkValues(t, mustReadPolygon(t, lednicer, AsGiven), func(p r3.Vec) float64 { return valueAt(s, p) })
		for x, want := range map[float64]float64{-0.1: 0.1, 0.3: -0.06, 1.1: 0.1} {
			if got := s.at(r3.Vec{X: x}); math.Abs(got-want) > 1e-4 {
				t.Errorf("at x = %g: %g, want %g", x, got, want)
			}
		}
	}
}

func TestDamagedPolygons(t *testing.T) {
	_, lednicer := airfoil(-0.1015)
	for text, want := range map[string]string{
		"":                       "two points or more",
		"1 1\n1 1":               "no extent",
		"0,5 0,25\n1,5 0,5":      "line 1,",
		"0.5 O.1\n0 0\n1 1":      "line 1,",
		"x,y\nn/a,0.5\n0,0\n1,1": "line 2,",
		"0,0\n#DIV/0!,1\n1,1":    "line 2,",
		"0 0 0\n1 0 0.5\n1 1 0":  "line 2,",
		"0 0\n1 nan\n1 1":        "line 2,",
		"0 0\n1 1\nend":          "line 3,",
		lednicer[:strings.LastIndex(lednicer, " 1.0")]: "announces 41 + 41 points",
	} {
		if _, err := ReadPolygon(text, AsGiven); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzPolygon(f *testing.F) {
	f.Add("title\n2. 2.\n0 0\n1 0.1\n\n0 0\n1 -0.1\n")
	f.Add("0,0\n1e3,0\n1,1 # corner\n")
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := ReadPolygon(text, AsGiven); err == nil {
			checkIsDistance(t, s)
		}
	})
}

package shape

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/amrns/amrns/pkg/physics"
)

// cuboid has 12n² triangles, where n may differ between the faces.
func cuboid(lo, hi r3.Vec, divisions func(face int) int) (facets []facet) {
	for face := range 6 {
		a, n := face/2, divisions(face)
		at := func(i, j int) r3.Vec {
			var share [3]float64
			share[a], share[(a+1)%3], share[(a+2)%3] = float64(face%2), float64(i)/float64(n), float64(j)/float64(n)
			return r3.Vec{X: lo.X + share[0]*(hi.X-lo.X), Y: lo.Y + share[1]*(hi.Y-lo.Y), Z: lo.Z + share[2]*(hi.Z-lo.Z)}
		}
		for k := range n * n {
			i, j := k/n, k%n
			pair := []facet{{at(i, j), at(i+1, j), at(i+1, j+1)}, {at(i, j), at(i+1, j+1), at(i, j+1)}}
			if face%2 == 0 {
				pair = flipped(pair, 1)
			}
			facets = append(facets, pair...)
		}
	}
	return facets
}

func cube(centre r3.Vec, half float64, n int) []facet {
	corner := r3.Vec{X: half, Y: half, Z: half}
	return cuboid(r3.Sub(centre, corner), r3.Add(centre, corner), func(int) int { return n })
}

func rounded(facets []facet) []facet {
	for i, f := range facets {
		facets[i] = facet{r3.Unit(f.a), r3.Unit(f.b), r3.Unit(f.c)}
	}
	return facets
}

func flipped(facets []facet, every int) []facet {
	facets = slices.Clone(facets)
	for i := 0; i < len(facets); i += every {
		facets[i].b, facets[i].c = facets[i].c, facets[i].b
	}
	return facets
}

func binarySTL(facets []facet) []byte {
	raw := binary.LittleEndian.AppendUint32(fmt.Appendf(nil, "%-80s", "solid, though binary"), uint32(len(facets)))
	for _, f := range facets {
		for _, p := range []r3.Vec{{}, f.a, f.b, f.c} {
			for _, x := range components(p) {
				raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(float32(x)))
			}
		}
		raw = append(raw, 0, 0)
	}
	return raw
}

func textSTL(facets []facet) []byte {
	raw := []byte("solid vertex of a part\n")
	for _, f := range facets {
		raw = append(raw, " facet normal nan nan nan\n  outer loop\n"...)
		for _, p := range []r3.Vec{f.a, f.b, f.c} {
			raw = fmt.Appendf(raw, "   vertex %g %g %g\n", p.X, p.Y, p.Z)
		}
		raw = append(raw, "  endloop\n endfacet\n"...)
	}
	return append(raw, "endsolid\n"...)
}

func mustRead(t testing.TB, raw []byte, place Placement) *Surface {
	t.Helper()
	s, err := ReadSTL(raw, place)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func cuboidDistance(p, centre, half r3.Vec) float64 {
	q := r3.Sub(p, centre)
	x, y, z := math.Abs(q.X)-half.X, math.Abs(q.Y)-half.Y, math.Abs(q.Z)-half.Z
	return length(r3.Vec{X: max(x, 0), Y: max(y, 0), Z: max(z, 0)}) + min(max(x, y, z), 0)
}

func unitCube(p r3.Vec) float64 { return cuboidDistance(p, r3.Vec{}, r3.Vec{X: 1, Y: 1, Z: 1}) }

// trialPoints fill [−2, 2]³. Half of them lie on a lattice that holds the shapes' faces and edges, or just beside it.
func trialPoints(n int) (points []r3.Vec) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		var p [3]float64
		for a := range p {
			if p[a] = 4*random.Float64() - 2; i%2 == 0 {
				p[a] = math.Round(4*p[a])/4 + 1e-8*float64(random.IntN(3)-1)
			}
		}
		points = append(points, vector(p))
	}
	return points
}

func valueAt(f physics.Function, p r3.Vec) float64 {
	value := []float64{0}
	f.Eval(value, []float64{p.X}, []float64{p.Y}, []float64{p.Z}, 0)
	return value[0]
}

func checkValues(t *testing.T, f physics.Function, want func(r3.Vec) float64) {
	t.Helper()
	for _, p := range trialPoints(3000) {
		if got := valueAt(f, p); !(math.Abs(got-want(p)) < 1e-9) {
			t.Fatalf("at %v: %g, want %g", p, got, want(p))
		}
	}
}

func TestFaultyCubesAreTheCube(t *testing.T) {
	sound, one := cube(r3.Vec{}, 1, 8), r3.Vec{X: 1, Y: 1, Z: 1}
	text, sliver := textSTL(sound), facet{one, r3.Vec{X: 1, Y: 1}, r3.Vec{X: 1, Y: 1, Z: -1}}
	streamed := binarySTL(sound)
	clear(streamed[headerSize-4 : headerSize])
	for name, c := range map[string]struct {
		raw     []byte
		warning string
	}{
		"binary":             {raw: binarySTL(sound)},
		"without a count":    {raw: streamed},
		"text":               {raw: text},
		"capitals and CR":    {raw: bytes.ToUpper(bytes.ReplaceAll(text, []byte("\n"), []byte("\r")))},
		"decimal commas":     {raw: bytes.ReplaceAll(text, []byte("."), []byte(","))},
		"in two solids":      {raw: append(textSTL(sound[:100]), textSTL(sound[100:])...)},
		"twelve triangles":   {raw: binarySTL(cube(r3.Vec{}, 1, 1))},
		"inside out":         {raw: binarySTL(flipped(sound, 1))},
		"half flipped":       {raw: binarySTL(flipped(sound, 2))},
		"repeated triangles": {raw: binarySTL(append(sound[:200:200], sound...))},
		"degenerate":         {raw: binarySTL(append([]facet{{one, one, one}, {one, one, r3.Vec{}}, sliver}, sound...))},
		"cracked":            {raw: binarySTL(cuboid(r3.Scale(-1, one), one, func(face int) int { return 1 << (face / 2) }))},
		"holes":              {binarySTL(flipped(slices.Concat(sound[:20], sound[24:300], sound[301:]), 5)), "small holes"},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustRead(t, c.raw, AsGiven)
			checkValues(t, s, unitCube)
			if said := strings.Join(s.Warnings, "\n"); !strings.Contains(said, c.warning) || c.warning == "" && said != "" {
				t.Errorf("warned of %q, want %q", said, c.warning)
			}
		})
	}
}

func TestSeveralShells(t *testing.T) {
	outer, centre, half := cube(r3.Vec{}, 1, 2), r3.Vec{X: 1, Y: 0.25}, r3.Vec{X: 0.5, Y: 0.5, Z: 0.5}
	union := func(p r3.Vec) float64 { return min(unitCube(p), cuboidDistance(p, centre, half)) }
	hollow := func(p r3.Vec) float64 { return max(unitCube(p), -cuboidDistance(p, r3.Vec{}, half)) }
	withCavity := append(flipped(cube(r3.Vec{}, 0.5, 2), 1), outer...)
	for name, c := range map[string]struct {
		facets []facet
		want   func(r3.Vec) float64
	}{
		"overlapping":         {append(cube(centre, 0.5, 2), outer...), union},
		"one inside out":      {append(flipped(cube(centre, 0.5, 2), 1), outer...), union},
		"nested":              {append(cube(r3.Vec{}, 0.5, 2), outer...), unitCube},
		"a cavity":            {withCavity, hollow},
		"a cavity inside out": {flipped(withCavity, 1), hollow},
		"sharing a face": {append(cube(r3.Vec{X: 2}, 1, 2), outer...), func(p r3.Vec) float64 {
			return cuboidDistance(p, r3.Vec{X: 1}, r3.Vec{X: 2, Y: 1, Z: 1})
		}},
	} {
		s := mustRead(t, binarySTL(c.facets), AsGiven)
		for _, p := range trialPoints(3000) { // buried faces shorten the distances inside
			if got, want := s.at(p), c.want(p); want > 0 && math.Abs(got-want) > 1e-9 || want < 0 && got > 0 {
				t.Fatalf("%s at %v: %g, want %g", name, p, got, want)
			}
		}
	}
}

func TestOpenSheetsArePlates(t *testing.T) {
	square := cube(r3.Vec{}, 1, 4)[:32]
	toSquare := func(p r3.Vec) float64 { return cuboidDistance(p, r3.Vec{X: -1}, r3.Vec{Y: 1, Z: 1}) }
	checkValues(t, mustRead(t, binarySTL(square), AsGiven), toSquare)
	checkValues(t, mustRead(t, binarySTL(append(flipped(square, 1), square...)), AsGiven), toSquare)

	cup := mustRead(t, binarySTL(cube(r3.Vec{}, 1, 4)[32:]), AsGiven)
	if got := cup.at(r3.Vec{}); got != 1 || len(cup.Warnings) != 1 || !strings.Contains(cup.Warnings[0], "plate") {
		t.Errorf("in a cup the distance is %g, with warnings %q", got, cup.Warnings)
	}

	floor := facet{r3.Vec{X: -1e6, Y: -1e6, Z: -1.5}, r3.Vec{X: 1e6, Y: -1e6, Z: -1.5}, r3.Vec{Y: 1e6, Z: -1.5}}
	checkValues(t, mustRead(t, binarySTL(append(cube(r3.Vec{}, 1, 4), floor)), AsGiven),
		func(p r3.Vec) float64 { return min(unitCube(p), math.Abs(p.Z+1.5)) })
}

func TestTreeAgreesWithEveryTriangle(t *testing.T) {
	one := r3.Vec{X: 1, Y: 1, Z: 1}
	gaping := rounded(cuboid(r3.Scale(-1, one), one, func(face int) int { return 9 + face }))
	s := mustRead(t, binarySTL(gaping), AsGiven)
	s.Exact = 0.2
	for _, p := range trialPoints(1000) {
		want := math.Inf(1)
		for _, f := range s.solids.facets {
			want = min(want, math.Sqrt(f.distance2(p, math.Inf(1))))
		}
		got, slack := s.at(p), 1e-15
		if want > s.Exact {
			slack += want - max(s.Exact, farShare*want)
		}
		if lack := want - s.Steepest()*math.Abs(got); lack < -1e-15 || lack > slack || want > 0.02 && got < 0 != (length(p) < 1) {
			t.Fatalf("at %v: %g, want ±%g", p, got, want)
		}
	}
}

func TestPlacement(t *testing.T) {
	// About x, then y, the brick's long side goes from y to z to x, and its short one from z to −y.
	place := Placement{Scale: 0.5, Rotate: [3]float64{90, 90, 0}, Translate: [3]float64{0.25, 0, -1}}
	want := func(p r3.Vec) float64 {
		return cuboidDistance(p, r3.Vec{X: 1, Y: -0.25, Z: -1.5}, r3.Vec{X: 0.75, Y: 0.25, Z: 0.5})
	}
	brick := binarySTL(cuboid(r3.Vec{}, r3.Vec{X: 2, Y: 3, Z: 1}, func(int) int { return 1 }))
	checkValues(t, mustRead(t, brick, place), want)
	checkValues(t, place.Place(mustRead(t, brick, AsGiven)), want)

	place.Rotate = [3]float64{10, -200, 33}
	checkValues(t, place.Place(mustRead(t, brick, AsGiven)), mustRead(t, brick, place).at)
}

func TestDamagedSTL(t *testing.T) {
	sound := cube(r3.Vec{}, 1, 1)
	raw, text := binarySTL(sound), string(textSTL(sound))
	crowded := make([]byte, headerSize+recordSize*(maxFacets+1))
	for want, content := range map[string]string{
		"no triangles":                         "0 0\n1 0\n1 1\n",
		"too short":                            "\x00\x01",
		"announces 12 triangles, but holds 11": string(raw[:len(raw)-7]),
		"announces 4294967295":                 "\x00" + string(raw[1:80]) + "\xff\xff\xff\xff",
		"triangle 1 has a corner at [NaN":      string(binarySTL([]facet{{a: r3.Vec{X: math.NaN()}}})),
		"breaks off after 12":                  strings.TrimSuffix(text, "endsolid\n"),
		`line 4: "-1x" is not`:                 strings.Replace(text, "-1", "-1x", 1),
		"line 8: a facet has 2 vertices":       strings.Replace(text, "vertex -1", "vortex -1", 1),
		"no extent":                            string(binarySTL(make([]facet, 3))),
		"more than 1000000 triangles":          string(crowded),
	} {
		if _, err := ReadSTL([]byte(content), AsGiven); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFit(t *testing.T) {
	flow := &physics.Config{Domain: physics.Domain{Dim: 3, Hi: [3]float64{1, 1, 1}, Cells: [3]int{32, 32, 32}}}
	flow.Boundary[1][0].Kind = physics.Periodic
	middle := r3.Vec{X: 0.5, Y: 0.5, Z: 0.5}
	for i, c := range []struct {
		facets []facet
		invert bool
		want   string
	}{
		{cube(middle, 0.2, 1), false, "<nil> []"},
		{cube(middle, 0.2, 1), true, "<nil> []"},
		{cube(middle, 1e-4, 1), false, "<nil> []"},
		{cube(r3.Vec{X: 0.5, Y: 1.3, Z: 0.5}, 0.2, 1), false, "<nil> []"},
		{cube(r3.Vec{X: 1.3, Y: 0.5, Z: 0.5}, 0.2, 1), false, "misses the domain: as placed it spans [1.1, 1.5] × [0.3, 0.7] × [0.3, 0.7], and the domain [0, 1] ×"},
		{cube(r3.Scale(1000, middle), 200, 1), false, "scale = 0.001"},
		{cube(r3.Scale(1000, middle), 500, 1), false, "leaves no fluid"},
		{cube(r3.Vec{X: 200.5}, 200, 1), false, "<nil> [as placed it spans [0.5, 400.5]"},
		{cube(middle, 200, 1), true, "misses"},
		{cube(middle, 0.2, 1)[:2], true, "no inside"},
	} {
		s := mustRead(t, binarySTL(c.facets), AsGiven)
		s.Exact = 0.1
		err := s.CheckFit(flow, c.invert)
		if got := fmt.Sprint(err, s.Warnings); !strings.Contains(got, c.want) {
			t.Errorf("%d: got %s, want %q", i, got, c.want)
		}
	}
}

// checkIsDistance requires finite values that change no faster than the position, but for their sign.
func checkIsDistance(t *testing.T, s *Surface) {
	t.Helper()
	for _, p := range trialPoints(8) {
		if a, b := math.Abs(valueAt(s, r3.Vec{})), math.Abs(valueAt(s, p)); !(math.Abs(a-b) <= length(p)+1e-5*(a+length(r3.Sub(s.bounds.hi, s.bounds.lo)))) {
			t.Fatalf("the distance is %g at the origin, and %g at %v", a, b, p)
		}
	}
}

func FuzzSTL(f *testing.F) {
	f.Add(binarySTL(cube(r3.Vec{}, 1, 1)))
	f.Add(textSTL(cube(r3.Vec{}, 1, 1)[1:]))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if s, err := ReadSTL(raw, AsGiven); err == nil {
			checkIsDistance(t, s)
		}
	})
}

// BenchmarkSphere has 100,000 triangles, and 32 cells across.
func BenchmarkSphere(b *testing.B) {
	raw := binarySTL(rounded(cube(r3.Vec{}, 1, 92)))
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			mustRead(b, raw, AsGiven)
		}
	})
	s, points := mustRead(b, raw, AsGiven), trialPoints(4096)
	s.Exact = 3.0 / 16
	for _, name := range []string{"box", "surface"} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.at(points[i%len(points)])
			}
		})
		for i, p := range points {
			points[i] = r3.Unit(r3.Add(p, r3.Vec{X: 0.01}))
		}
	}
}

package casefile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/amrns/amrns/pkg/physics"
)

const (
	namedBody = minimal + "[[body]]\nname = 'rod'\n"
	disc      = namedBody + "shape = 'hypot(x, y) - 1'\n"
	scalars   = "\n[[scalar]]\nname = 'dye'\n[[scalar]]\nname = 'T'\n[[scalar]]\nname = 'salt'\n"
)

func TestEveryKeyOfABodyArrives(t *testing.T) {
	c := parse(t, disc+"rotate = 90\ntranslate = [0.5, 0.25]\ninvert = true\nvelocity = [0, 't']\ncentre = [1, 2]\nlevel = 2\nscalars = { T = { gradient = 1 }, salt = { gradient = 't' } }"+scalars,
		"body.rod.scale=0.5", "body.rod.shape=x - 1", "body.rod.scalars.T.value=3")
	want := parse(t, minimal+scalars, "amr.max_level=2")
	want.Flow.Bodies = []physics.Body{{
		Name: "rod", Invert: true, Velocity: [3]physics.Function{nil, constant(0.9)}, Centre: &[3]float64{1, 2},
		Level: new(2), Scalars: []physics.ScalarBoundary{{}, {Fixed: true, Datum: constant(3)}, {Datum: constant(0.9)}},
		Shape: physics.Func(func(_, y, _, _ float64) float64 { return y - 0.25 - 0.5 }),
	}}
	for _, got := range []*Case{c, parse(t, string(c.Resolved()))} {
		if d := difference(want, got); d != "" {
			t.Error(d)
		}
	}
}

func TestMaxLevelBoundsABodysLevel(t *testing.T) {
	c := parse(t, disc+"level = 3", "amr.max_level=1")
	if level := *c.Flow.Bodies[0].Level; level != 1 || c.Flow.AMR.MaxLevel != 1 {
		t.Errorf("the body has the level %d of %d", level, c.Flow.AMR.MaxLevel)
	}
	uniform, err := c.Uniform()
	if err != nil {
		t.Fatal(err)
	}
	if d := difference(parse(t, disc), uniform); d != "" {
		t.Error(d)
	}
}

func TestWithoutBodiesAScalarMayBeCalledSolid(t *testing.T) {
	if got := parse(t, minimal, "scalar.0.name=solid").Flow.Scalars[0].Name; got != "solid" {
		t.Errorf("it is called %q", got)
	}
}

// shapeFile returns the path of a new file.
func shapeFile(t *testing.T, dir, content string) string {
	t.Helper()
	path := filepath.Join(dir, "shape.dat")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestABodysFileBelongsToTheFlow(t *testing.T) {
	dir := t.TempDir()
	load := func(content string) *Case {
		path := shapeFile(t, dir, content)
		c, err := Parse(filepath.Join(dir, "my.toml"), []byte(disc), []string{"body.rod.file=shape.dat", "body.rod.scale=0.001"})
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(string(c.Resolved()), showPath(path)) {
			t.Errorf("the resolved case lacks the full path:\n%s", c.Resolved())
		}
		return c
	}
	plate, wedge := load("\ufeff0 100\r\n1000 100\r\n"), load("0 100\n1000 100\n0 500")
	if plate.FlowHash() == wedge.FlowHash() || plate.ShapeFiles[0] == wedge.ShapeFiles[0] {
		t.Error("a hash ignores what the file holds")
	}
	if s, ok := wedge.Flow.Bodies[0].Shape.(interface{ Steepest() float64 }); !ok || s.Steepest() != 1 {
		t.Error("the shape does not say that it is a distance")
	}
	values := make([]float64, 2)
	wedge.Flow.Bodies[0].Shape.Eval(values, []float64{0.5, 0.0625}, []float64{0, 0.25}, make([]float64, 2), 0)
	if values[0] != 0.1 || values[1] != -0.0625 {
		t.Errorf("distances %v", values)
	}
}

func TestMistakesInBodies(t *testing.T) {
	file := func(content string) string { return "file = '" + shapeFile(t, t.TempDir(), content) + "'\n" }
	for text, words := range map[string]string{
		namedBody:                                                    "body.0.shape: is required",
		namedBody + "fiel = 'a'":                                     `did you mean "file"`,
		namedBody + "shape = '0*1'":                                  "zero everywhere",
		namedBody + "shape = 'x - t'":                                "must not depend on t",
		namedBody + "shape = 'x < 0.5'":                              "a condition",
		namedBody + "shape = 'wing.STL'":                             `write file = "wing.STL"`,
		namedBody + "file = 'absent.dat'":                            "no such file or directory; a restart needs it too",
		disc + file("0 0\n1 1"):                                      "together with body.0.shape",
		disc + "level = 12":                                          "from 0 to 11",
		disc + "level = -1":                                          "negative",
		disc + "scalars.T.value = 1":                                 "has no [[scalar]]",
		disc + "scalars = 1" + scalars:                               "a table by the scalars' names",
		disc + "scalars.T = 1" + scalars:                             "{ value = ... } or",
		disc + "scalars.T = {}" + scalars:                            "body.0.scalars.T.value: is required",
		disc + "scalars.slat.value = 1" + scalars:                    `did you mean "salt"`,
		disc + "scalars.T = { value = 1, gradient = 0 }" + scalars:   "together with",
		disc + "scalars.solid.value = 1\n[[scalar]]\nname = 'solid'": "already in use",
		disc + "[output]\nwindow = { lo = [0, 1], hi = [1, 1] }":     "above lo along y",
		disc + "scale = 0":                                           "positive",
		disc + "rotate = [0, 0, 1]":                                  "must be a number",
		disc + disc[len(minimal):]:                                   "already in use",
		strings.Replace(disc, "rod", "X_lo", 1):                      "already in use",
		namedBody + file("200 200\n300 300"):                         "misses the domain: as placed it spans [200, 300] × [200, 300], and the domain [0, 1] × [0, 1]; if the file is in millimetres",
		namedBody + file("solid\nfacet\nouter loop"):                 "is for 3D",
	} {
		if _, err := Parse("my.toml", []byte(text), nil); err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one mistake with %q in\n%s", err, words, text)
		}
	}
}

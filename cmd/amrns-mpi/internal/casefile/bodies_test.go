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
)

func TestEveryKeyOfABodyArrives(t *testing.T) {
	c := parse(t, disc+"rotate = 90\ntranslate = [0.5, 0.25]\ninvert = true\nvelocity = [0, 't']\ncentre = [1, 2]\nlevel = 0",
		"body.rod.scale=0.5", "body.rod.shape=x - 1")
	want := parse(t, minimal)
	want.Flow.Bodies = []physics.Body{{
		Name: "rod", Invert: true, Velocity: [3]physics.Function{nil, constant(0.9)}, Centre: &[3]float64{1, 2},
		Shape: physics.Func(func(_, y, _, _ float64) float64 { return y - 0.25 - 0.5 }),
	}}
	for _, got := range []*Case{c, parse(t, string(c.Resolved()))} {
		if d := difference(want, got); d != "" {
			t.Error(d)
		}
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
	if plate.FlowHash() == wedge.FlowHash() {
		t.Error("the flow's hash ignores what the file holds")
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
		namedBody:                                    "body.0.shape: is required",
		namedBody + "fiel = 'a'":                     `did you mean "file"`,
		namedBody + "shape = '0*1'":                  "zero everywhere",
		namedBody + "shape = 'x - t'":                "must not depend on t",
		namedBody + "shape = 'x < 0.5'":              "a condition",
		namedBody + "shape = 'wing.STL'":             `write file = "wing.STL"`,
		namedBody + "file = 'absent.dat'":            "no such file",
		disc + file("0 0\n1 1"):                      "together with body.0.shape",
		disc + "level = 1":                           "must be 0",
		disc + "scalars.T.value = 1":                 "cannot carry scalars",
		disc + "scale = 0":                           "positive",
		disc + "rotate = [0, 0, 1]":                  "must be a number",
		disc + disc[len(minimal):]:                   "already in use",
		strings.Replace(disc, "rod", "X_lo", 1):      "already in use",
		namedBody + file("200 200\n300 300"):         "misses the domain: as placed it spans [200, 300] × [200, 300], and the domain [0, 1] × [0, 1]; if the file is in millimetres",
		namedBody + file("solid\nfacet\nouter loop"): "is for 3D",
	} {
		if _, err := Parse("my.toml", []byte(text), nil); err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one mistake with %q in\n%s", err, words, text)
		}
	}
}

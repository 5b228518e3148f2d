package casefile

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/amrns/amrns/cases"
	"github.com/amrns/amrns/pkg/physics"
)

//go:embed testdata/everything.toml
var everything string

const minimal = `[domain]
hi = [1, 1]
cells = [16, 16]
[fluid]
viscosity = 0.01
[time]
end = 1
`

func parse(t *testing.T, text string, sets ...string) *Case {
	t.Helper()
	c, err := Parse("my.toml", []byte(text), sets)
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	return c
}

// difference compares two cases, their functions by the values at a few points.
func difference(want, got *Case) string {
	sample := cmp.Transformer("sample", func(f physics.Function) []float64 {
		if f == nil {
			return nil
		}
		values := make([]float64, 2)
		f.Eval(values, []float64{0.1, 0.7}, []float64{0.2, 0.6}, []float64{0.3, 0.4}, 0.9)
		return values
	})
	return cmp.Diff(want, got, sample, cmpopts.IgnoreUnexported(Case{}), cmpopts.EquateNaNs())
}

func constant(v float64) physics.Function {
	return physics.Func(func(_, _, _, _ float64) float64 { return v })
}

func TestEveryKeyArrives(t *testing.T) {
	type functions = [3]physics.Function
	zero, leak := constant(0), physics.ScalarBoundary{Datum: constant(3)}
	want := &Case{
		Name: "my", End: 2.5, Steady: 1e-6, MaxSteps: 1000, WallLimit: 710 * time.Minute,
		Flow: physics.Config{
			Domain:    physics.Domain{Dim: 3, Lo: [3]float64{-1}, Hi: [3]float64{1, 1, 0.5}, Cells: [3]int{32, 16, 8}},
			Viscosity: 0.005,
			Force:     functions{constant(7)},
			Initial:   physics.Initial{Velocity: functions{constant(8), nil, constant(0.005)}},
			Boundary: [3][2]physics.Boundary{
				{{Kind: physics.Periodic}, {Kind: physics.Periodic}},
				{{}, {Velocity: functions{physics.Func(func(_, _, z, _ float64) float64 { return z })}}},
				{{Kind: physics.Slip}, {Kind: physics.Outflow}},
			},
			Scalars: []physics.Scalar{{
				Name: "T", Diffusivity: 0.01, Buoyancy: [3]float64{0, 2}, Bounds: [2]float64{-1, 4}, RefineGradient: []float64{5},
				Initial:  physics.Func(func(_, y, _, _ float64) float64 { return 1 - y }),
				Source:   constant(0.9),
				Boundary: [3][2]physics.ScalarBoundary{{}, {{Fixed: true}, leak}, {leak, leak}},
			}, {Name: "dye"}},
			Time: physics.Time{Start: -1, End: 2.5, Step: 0.01, MaxStep: 0.5, Tolerance: 1e-7, Synchronized: true},
			AMR: physics.AMR{
				MaxLevel: 2, Ratio: 4, Sync: physics.SyncPaper, Vorticity: []float64{0.15, 0.8},
				Where: []physics.Function{constant(9)}, Error: 1e-4,
				RegridEvery: 2, Buffer: 3, MaxBox: 32, Block: 16, Efficiency: 0.7,
				Regions: []physics.Region{{Level: 1, Hi: [3]float64{0.5, 0.5, 0.5}}},
			},
			Numerics: physics.Numerics{Tolerance: 0.1, Jacobi: true, Dissipation: 0.2},

			Statistics: &physics.Statistics{Start: 1},
		},
		Exact:  physics.Exact{Velocity: functions{zero, zero, zero}, Pressure: zero, Scalars: []physics.Function{zero, nil}},
		Probes: []Probe{{"centre", [3]float64{0, 0.5, 0.25}, []string{"speed", "T"}}},
		Lines:  []Line{{Name: "across", To: [3]float64{0, 1}, Points: 17}},
		Output: Output{
			PlotEvery: 0.25, VTK: true, PictureFields: []PictureField{{Name: "mean_T"}, {"T", [2]float64{0, 1}}},
			SliceAxis: 1, Window: [2][3]float64{{-0.5}, {1, 1, 0.25}}, Spectrum: true, ProfilesOver: [3]bool{true, false, true},
		},
		Checkpoint: Checkpoint{EverySteps: 100, Every: 30 * time.Minute, Keep: 3},
	}
	got := parse(t, everything, "fluid.force.0=7", "initial.velocity[0]=8", "amr.where=9")
	if d := difference(want, got); d != "" {
		t.Error(d)
	}
}

func TestDefaults(t *testing.T) {
	c := parse(t, minimal)
	domain := physics.Domain{Dim: 2, Hi: [3]float64{1, 1}, Cells: [3]int{16, 16}}
	want := &Case{
		Name: "my", End: 1,
		Flow: physics.Config{
			Domain: domain, Viscosity: 0.01, Initial: physics.Initial{Projections: 1}, Time: physics.Time{End: 1},
			Numerics: physics.Numerics{Explicit: true},
		}.WithDefaults(),
		Output:     Output{Chombo: true, VTK: true, Pictures: true, PictureFields: []PictureField{{Name: "vorticity"}}, SliceAxis: 2},
		Checkpoint: Checkpoint{Every: 30 * time.Minute, Keep: 2},
	}
	if d := difference(want, c); d != "" {
		t.Error(d)
	}
	for _, line := range []string{"lo = [0, 0]", "courant = 1.2", `diffusion = "auto"`, `all = "no-slip"`, "ratio = 2", "keep = 2"} {
		if !strings.Contains(string(c.Resolved()), "\n"+line+"\n") {
			t.Errorf("the resolved case lacks %s", line)
		}
	}
	if got := parse(t, minimal, "amr.vorticity=[1, 2]").Flow.AMR.MaxLevel; got != 2 {
		t.Errorf("two thresholds give max_level %d", got)
	}
}

func utf16Bytes(text string, bigEndian bool) string {
	var out []byte
	for _, u := range utf16.Encode([]rune(text)) {
		if bigEndian {
			u = u<<8 | u>>8
		}
		out = append(out, byte(u&0xff), byte(u>>8))
	}
	return string(out)
}

func TestAsPeopleSaveAndType(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(everything) }
	head, tail, _ := strings.Cut(everything, "[domain]")
	keys := regexp.MustCompile(`\w+ =|(?m)^\[.*`)
	for name, text := range map[string]string{
		"byte-order mark":   "\ufeff" + everything,
		"UTF-16":            utf16Bytes("\ufeff"+everything, false),
		"UTF-16 big-endian": utf16Bytes("\ufeff"+everything, true),
		"UTF-16, no mark":   utf16Bytes(everything, false),
		"code page":         "# 20 \xb0C, caf\xe9\n" + everything,
		"CRLF":              replace("\n", "\r\n") + "\x1a",
		"CR":                replace("\n", "\r"),
		"no-break spaces":   replace(" = ", "\u00a0=\u00a0"),
		"capital keys":      head + keys.ReplaceAllStringFunc("[domain]"+tail, strings.ToUpper),
		"other separators":  replace("max_level", "MaxLevel", "plot_every", "plot-every", "no-slip", "no_slip"),
		"capital words":     replace("no-slip", "NoSlip", "periodic", "PERIODIC", "false", "False", "sin(", "SIN(", "30m", "30 Min"),
		"numbers":           replace("1000", "1e3", "[32, 16, 8]", `[32.0, 16., "2^3"]`, "0.25", ".25", "1e-6", "1D-6", "1e-4", `"1d-4"`),
		"clock time":        replace(`"11h50m"`, "11:50:00"),
		"single brackets":   replace("[[probe]]", "[probe]", "[5]", "5"),
		"nu as a constant":  replace(`"1/Re"`, `"nu"`, "Re = 200", "nu = 0.005"),
	} {
		if d := difference(parse(t, everything), parse(t, text)); d != "" {
			t.Errorf("%s: %s", name, d)
		}
	}
}

func TestSet(t *testing.T) {
	for _, test := range []struct{ set, old, new string }{
		{"time.end=2*pi", "end = 2.5", `end = "2*pi"`},
		{"time.courant=0.3", "step = 0.01", "courant = 0.3"},
		{"AMR.Sync=average", `"paper"`, `"average"`},
		{"constants.re=100", "Re = 200", "Re = 100"},
		{"constants.R=0.9", "R = 0.25", "R = 0.9"},
		{"scalar.0.diffusivity=2", "diffusivity = 0.01", "diffusivity = 2"},
		{"scalar.dye.initial=x", `name = "dye"`, "name = 'dye'\ninitial = 'x'"},
		{"scalar.T.boundary.y_lo.gradient=1", "value = 0", "gradient = 1"},
		{"scalar.dye=", "[[scalar]]\nname = \"dye\"", ""},
		{"boundary.z_hi.velocity=[1,0,0]", `"outflow"`, "{ velocity = [1, 0, 0] }"},
		{"exact.pressure=x", "pressure = 0", "pressure = 'x'"},
		{"probe.1={name='b', at=[0,0,0]}", "[[line]]", "[[probe]]\nname = 'b'\nat = [0, 0, 0]\n[[line]]"},
		{"time.wall_limit=5s", "11h50m", "5s"},
		{"time.steady=", "steady = 1e-6", ""},
	} {
		want := parse(t, strings.Replace(everything, test.old, test.new, 1))
		if d := difference(want, parse(t, everything, test.set)); d != "" {
			t.Errorf("--set %s: %s", test.set, d)
		}
	}
	c := parse(t, minimal, "time.courant=1", "time.step=0.1", "probe.0.name=a", "probe.a.at=[1, 1]")
	if c.Flow.Time.Courant != 0 || c.Flow.Time.Step != 0.1 || len(c.Probes) != 1 {
		t.Errorf("flags in a row give %+v and %v", c.Flow.Time, c.Probes)
	}
}

func TestWithCells(t *testing.T) {
	c := parse(t, everything, "time.end=3")
	got, err := c.WithCells(64)
	if err != nil {
		t.Fatal(err)
	}
	want := parse(t, everything, "time.end=3", "domain.cells=[64, 32, 16]", "time.step=0.005", "time.max_step=0.25")
	if d := difference(want, got); d != "" {
		t.Error(d)
	}
	for _, n := range []int{0, 16, 34} {
		if _, err := c.WithCells(n); err == nil {
			t.Errorf("%d cells are accepted", n)
		}
	}
}

func TestToleranceFollowsTheFourthPowerOfTheCell(t *testing.T) {
	c := parse(t, minimal, "time.tolerance=0.0625")
	for n, want := range map[int]float64{8: loosestTolerance, 16: 0.0625, 32: 0.0625 / 16, 64: 0.0625 / 256} {
		sized, err := c.WithCells(n)
		if err != nil {
			t.Fatal(err)
		}
		if got := sized.Flow.Time.Tolerance; got != want {
			t.Errorf("%d cells give the tolerance %g, not %g", n, got, want)
		}
	}
}

func TestOpenSides(t *testing.T) {
	c := parse(t, everything, "boundary.y_hi.pressure=t", "boundary.z_lo={pressure=0}")
	sides := c.Flow.Boundary
	if lid := sides[1][1]; lid.Kind != physics.Open || lid.Pressure == nil || lid.Velocity[0] != nil || sides[2][0].Kind != physics.Open {
		t.Errorf("the sides are %+v", sides)
	}
	if d := difference(c, parse(t, string(c.Resolved()))); d != "" {
		t.Error(d)
	}
	back := parse(t, everything, "boundary.y_hi.pressure=t", "boundary.y_hi.velocity=['z', 0, 0]")
	if d := difference(parse(t, everything), back); d != "" {
		t.Error(d)
	}
}

func TestLocate(t *testing.T) {
	c := parse(t, everything, "amr.ratio=2")
	for key, want := range map[string]string{
		"boundary": "my.toml:21", "initial.velocity": "my.toml:18", "amr.ratio": "--set amr.ratio=2",
		"scalar.initial": "my.toml:64", "scalar.1.name": "my.toml:73", "scalar.name": "my.toml", "time.courant": "my.toml:28",
	} {
		cause := &physics.SettingError{Key: key, Reason: "no"}
		if err := c.Locate(cause); err.Error() != want+": "+key+": no" || !errors.Is(err, cause) {
			t.Errorf("got %v, want it at %s", err, want)
		}
	}
}

func TestLoad(t *testing.T) {
	folder := t.TempDir()
	for file, name := range map[string]string{"my first case.toml": "my first case", "...toml": "case"} {
		path := filepath.Join(folder, file)
		if err := os.WriteFile(path, []byte(minimal), 0o600); err != nil {
			t.Fatal(err)
		}
		if c, err := Load(path, nil); err != nil || c.Name != name {
			t.Errorf("%s gives %v, %v", file, c, err)
		}
	}
	if c, err := Load("Taylor_Green", nil); err != nil || c.Name != "taylor-green" {
		t.Errorf("another spelling gives %v, %v", c, err)
	}
	for name, want := range map[string]string{
		"tailor-green": `did you mean "taylor-green"?`, folder: "is a directory", "/dev/zero": "too large",
		filepath.Join(folder, "my frist case.toml"): `my first case.toml"?`,
	} {
		if _, err := Load(name, nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

// FuzzParse checks that no input panics, and that whatever loads has a resolved case that loads to the same.
func FuzzParse(f *testing.F) {
	const harmless = "checkpoint.keep=4"
	for _, name := range cases.Names() {
		f.Add(string(cases.Text(name)), harmless)
	}
	for _, m := range mistakes {
		f.Add(m.text, harmless)
	}
	for set := range flagMistakes {
		f.Add(everything, set)
	}
	f.Add(everything, "scalar.T.initial=x +\t\u00a0y")
	f.Fuzz(func(t *testing.T, text, set string) {
		c, err := Parse("my.toml", []byte(text), []string{set})
		if err != nil {
			return
		}
		again := parse(t, string(c.Resolved()))
		if d := difference(c, again) + cmp.Diff(string(c.Resolved()), string(again.Resolved())); d != "" {
			t.Error(d)
		}
	})
}

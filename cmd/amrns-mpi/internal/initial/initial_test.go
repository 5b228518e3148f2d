package initial

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/analysis"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/export"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/plotfile"
	"github.com/amrns/amrns/internal/mpitest"
	"github.com/amrns/amrns/internal/store/storetest"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/physics"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

var dye = physics.Func(func(x, y, z, _ float64) float64 { return math.Sin(math.Pi*x+1) * math.Exp(y) * math.Cos(2*z) })

// dyed is a box at rest that is periodic along x.
func dyed(cells ...int) physics.Config {
	flow := physics.Config{Domain: physics.Domain{Dim: len(cells), Hi: [3]float64{2, 1, 1}}, Scalars: []physics.Scalar{{Name: "dye", Initial: dye}}}
	copy(flow.Domain.Cells[:], cells)
	flow.Boundary[0] = [2]physics.Boundary{{Kind: physics.Periodic}, {Kind: physics.Periodic}}
	return flow
}

func refined(flow physics.Config, lo, hi float64) physics.Config {
	flow.AMR = physics.AMR{MaxLevel: 2, MaxBox: 16, Regions: []physics.Region{{Level: 2, Lo: [3]float64{lo, lo, lo}, Hi: [3]float64{hi, hi, hi}}}}
	return flow
}

func anyMemory(float64) error { return nil }

// save writes the start of a flow as a plot, or as its extension says.
func save(tb testing.TB, c *comm.Comm, path string, flow physics.Config) *physics.Solver {
	tb.Helper()
	s, err := physics.New(c, flow)
	must(tb, err)
	h, err := s.Snapshot()
	must(tb, err)
	if filepath.Ext(path) == ".hdf" {
		must(tb, plotfile.Write(c, path, h, plotfile.Options{Chombo: true}))
	} else {
		must(tb, export.Write(c, path, h, 0, h.Levels[0].Names))
	}
	return s
}

func startFrom(t *testing.T, c *comm.Comm, path string, flow physics.Config) *physics.Solver {
	t.Helper()
	flow.Scalars = []physics.Scalar{{Name: "dye"}}
	fields, _, err := FromFile(c, path, &flow, anyMemory)
	must(t, err)
	flow.Initial.Fields = fields
	s, err := physics.New(c, flow)
	must(t, err)
	return s
}

func dyeError(t *testing.T, s *physics.Solver) physics.Norms {
	t.Helper()
	norms, err := s.Errors(physics.Exact{Scalars: []physics.Function{dye}})
	must(t, err)
	return norms["dye"]
}

func TestInterpolationIsOfFifthOrderAndKeepsTheTotal(t *testing.T) {
	for _, name := range []string{"a.npz", "a.nc", "a.hdf"} {
		for _, target := range []physics.Config{dyed(157, 83), dyed(23, 13), dyed(19, 23, 29)} {
			var errs []float64
			for _, n := range []int{16, 32} {
				source, path := dyed([]int{2 * n, n, n}[:target.Domain.Dim]...), filepath.Join(t.TempDir(), name)
				source.Scalars[0].Initial = physics.Func(func(x, y, z, t float64) float64 { return dye(x, y, z, t) + 1 })
				want := save(t, comm.Self(), path, source).Diagnostics().ScalarTotals[0]
				s := startFrom(t, comm.Self(), path, target)
				if got := s.Diagnostics().ScalarTotals[0]; math.Abs(got-want) > 1e-13 {
					t.Errorf("%s to %v: the total is %v, not %v", name, target.Domain.Cells, got, want)
				}
				save(t, comm.Self(), path, dyed(source.Domain.Cells[:source.Domain.Dim]...))
				errs = append(errs, dyeError(t, startFrom(t, comm.Self(), path, target)).Linf)
			}
			if rate := math.Log2(errs[0] / errs[1]); !(rate > 4.5) {
				t.Errorf("%s to %v: the errors are %.2g, at the rate %.2f", name, target.Domain.Cells, errs, rate)
			}
		}
	}
}

func TestSolidCellsOfAPlotDoNotSpoilAStart(t *testing.T) {
	c, path := comm.Self(), filepath.Join(t.TempDir(), "body.hdf")
	s, err := physics.New(c, dyed(32, 16))
	must(t, err)
	h, err := s.Snapshot()
	must(t, err)
	for name, values := range map[string][2]float64{analysis.SolidName: {0, 1}, "T": {300, 0}} {
		storetest.Add(h, name, func(_ int, x, y, _ float64) float64 {
			if math.Hypot(x-1, y-0.5) < 0.4 {
				return values[1]
			}
			return values[0]
		})
	}
	must(t, plotfile.Write(c, path, h, plotfile.Options{Chombo: true}))
	flow := dyed(48, 24)
	flow.Scalars = []physics.Scalar{{Name: "T", Bounds: [2]float64{290, 310}}}
	flow.Initial.Fields, _, err = FromFile(c, path, &flow, anyMemory)
	must(t, err)
	s, err = physics.New(c, flow)
	must(t, err)
	if got := s.Diagnostics().ScalarTotals[0]; math.Abs(got-600) > 1e-10 {
		t.Errorf("the total is %g", got)
	}
}

func TestLevelsAreReadOnAnyRanks(t *testing.T) {
	dir := mpitest.Dir(t)
	mpitest.Same(t, []int{1, 3}, func(c *comm.Comm) (results string) {
		for _, source := range []physics.Config{refined(dyed(32, 16), 0, 0.3), dyed(700, 300), refined(dyed(16, 16, 16), 0.8, 1)} {
			path := filepath.Join(dir, map[int]string{0: "uniform.npz", 2: "levels.hdf"}[source.AMR.MaxLevel])
			saved := save(t, c, path, source)
			if own, again := dyeError(t, saved), dyeError(t, startFrom(t, c, path, source)); own != again {
				t.Errorf("on its own mesh, %s has the errors %v, not %v", path, again, own)
			}
			other := dyeError(t, startFrom(t, c, path, refined(dyed([]int{25, 17, 9}[:source.Domain.Dim]...), 0.2, 0.4)))
			if !(other.Linf < 1e-3) {
				t.Errorf("on another mesh, %s has the errors %v", path, other)
			}
			results += fmt.Sprintln(other)
		}
		return results
	})
}

// npz returns a file of arrays, each given as "name type shape", with values that are 0 but for the last.
func npz(tb testing.TB, last float64, arrays ...string) []byte {
	tb.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, array := range arrays {
		words := strings.Fields(array)
		entry, err := archive.Create(words[0] + ".npy")
		must(tb, err)
		header, count := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", words[1], words[2]), 1
		for length := range strings.SplitSeq(words[2], ",") {
			var n int
			_, _ = fmt.Sscan(length, &n) // none counts as 0
			count *= min(n, 100)
		}
		values := make([]float64, max(count, 1))
		values[len(values)-1] = last
		_, err = fmt.Fprintf(entry, "\x93NUMPY\x01\x00%c\x00%s", len(header), header)
		must(tb, errors.Join(err, binary.Write(entry, binary.LittleEndian, values[:count])))
	}
	must(tb, archive.Close())
	return file.Bytes()
}

func TestFaultyFilesAreNamed(t *testing.T) {
	const u, v = "velocity_x <f8 6,5", "velocity_y <f8 6,5"
	whole := npz(t, 0, u, v, "dye <f8 6,5")
	for want, content := range map[string][]byte{
		"no field velocity_y, dye; it has: V, velocity_x":         npz(t, 0, u, "V <f8 6,5"),
		"velocity_x has the shape [6, 5], but dye has [5, 6]":     npz(t, 0, u, v, "dye <f8 5,6"),
		"dye has the shape [6, 5, 2], but a 2D case needs":        npz(t, 0, u, v, "dye <f8 6,5,2"),
		"dye has the shape [0, 5]":                                npz(t, 0, u, v, "dye <f8 0,5"),
		"dye is NaN, infinite or missing at the index [5, 4]":     npz(t, math.NaN(), u, v, "dye <f8 6,5"),
		"dye lies outside its bounds, 0 and 1, at the index [5":   npz(t, 2, u, v, "dye <f8 6,5"),
		"dye claims the shape [900000, 900000], which the file":   npz(t, 0, u, v, "dye <f8 900000,900000"),
		"dye does not hold real numbers":                          npz(t, 0, u, v, "dye <c16 6,5"),
		"it has 5 values of x, but its fields have the shape [6,": npz(t, 0, u, v, "dye <f8 6,5", "x <f8 5"),
		"x goes from 0 to 0, but the centres":                     npz(t, 0, u, v, "dye <f8 6,5", "x <f8 6"),
		"with the shape [99, 99], no room":                        npz(t, 0, "u <f8 99,99", "v <f8 99,99", "dye <f8 99,99"),
		"damaged or truncated .npz":                               whole[:len(whole)/2],
		"damaged or truncated NetCDF file":                        []byte("CDF\x01\x00\x00"),
		"damaged or truncated NetCDF-4":                           []byte("\x89HDF\r\n\x1a\n"),
		"is not a plot, a checkpoint":                             nil,
	} {
		if err := tryFile(t, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, not %q", err, want)
		}
	}
	must(t, tryFile(t, whole))
}

func tryFile(t *testing.T, content []byte) error {
	t.Helper()
	path, flow := filepath.Join(t.TempDir(), "start"), dyed(8, 8)
	flow.Scalars = []physics.Scalar{{Name: "dye", Bounds: [2]float64{0, 1}}}
	must(t, os.WriteFile(path, content, 0o600))
	fields, _, err := FromFile(comm.Self(), path, &flow, func(bytes float64) error {
		if bytes > 1e5 {
			return errors.New("no room")
		}
		return nil
	})
	if err == nil {
		flow.Initial.Fields = fields
		_, err = physics.New(comm.Self(), flow)
	}
	return err
}

func FuzzArrays(f *testing.F) {
	flow := dyed(8, 8)
	flow.Scalars[0].Initial = nil
	for _, name := range []string{"a.npz", "a.nc"} {
		path := filepath.Join(f.TempDir(), name)
		save(f, comm.Self(), path, flow)
		content, err := os.ReadFile(path)
		must(f, err)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := tryFile(t, content); err != nil && err.Error() == "" {
			t.Error("the file is refused without a reason")
		}
	})
}

func TestAStartFromASpectrumHasThatSpectrum(t *testing.T) {
	spectrum := physics.Func(func(k, _, _, _ float64) float64 { return k * k * math.Exp(-k*k/200) })
	mpitest.Same(t, []int{1, 3}, func(c *comm.Comm) (results string) {
		for _, flow := range []physics.Config{dyed(150, 77), dyed(64, 45, 40)} {
			for d := range flow.Boundary {
				flow.Boundary[d] = flow.Boundary[0]
			}
			fields, err := FromSpectrum(c, &flow, spectrum)
			must(t, err)
			flow.Initial.Fields, flow.Initial.Projections = fields, 1
			s, err := physics.New(c, flow)
			must(t, err)
			h, err := s.Snapshot()
			must(t, err)
			for _, row := range analysis.Spectrum(h)[:8] { // up to 9 cells in a wave
				if want := spectrum(row[0], 0, 0, 0); math.Abs(row[1]-want) > 0.01*want+1e-20 {
					t.Errorf("in %dD, E(%g) is %g, not %g", flow.Domain.Dim, row[0], row[1], want)
				}
			}
			results += fmt.Sprintln(s.Checksum())
		}
		return results
	})
}

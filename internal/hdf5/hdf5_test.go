package hdf5

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func sample(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "sample.h5")
	err := Create(path, 0, func(f *File) {
		f.Group("/g")
		f.SetAttribute("/g", "pair", List([]int32{3, -4}))
		f.Put("/g/table", Table([]int64{1, 2, 3, 4}, 2))
		f.Put("/g/empty", List[float64](nil))
		f.Declare("/g/values", 3)
	})
	if err == nil {
		err = Update(path, false, func(f *File) {
			f.WriteAt("/g/values", 1, []float64{6, 7})
			f.WriteAt("/g/values", 0, []float64{5})
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRoundTrip(t *testing.T) {
	err := View(sample(t), func(f *File) {
		pair, table := Attribute[int64](f, "/g", "pair", 2), Get[int64](f, "/g/table")
		empty, values := Get[float64](f, "/g/empty"), Get[float64](f, "/g/values")
		if !slices.Equal(slices.Concat(pair, table), []int64{3, -4, 1, 2, 3, 4}) || len(empty) > 0 || !slices.Equal(values, []float64{5, 6, 7}) {
			t.Error(pair, table, empty, values)
		}
		if !f.Has("g") || f.Has("h") {
			t.Error("Has is wrong")
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheFirstFailureIsReturned(t *testing.T) {
	path := sample(t)
	for want, misuse := range map[string]func(*File){
		"find /nothing":       func(f *File) { Get[byte](f, "/nothing") },
		"read attribute pair": func(f *File) { Attribute[int32](f, "/g", "pair", 1) },
		"read /g/values":      func(f *File) { f.ReadAt("/g/values", 2, make([]float64, 2)) },
		"read /g/table":       func(f *File) { f.ReadAt("/g/table", 0, make([]float64, 2)) },
		"create /h":           func(f *File) { f.Group("/h") },
	} {
		err := View(path, func(f *File) {
			misuse(f)
			Get[byte](f, "/later")
		})
		if err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLibrary(t *testing.T) {
	if name := Library(); !regexp.MustCompile(`^HDF5 [1-9]\.\d+\.\d+`).MatchString(name) {
		t.Error(name)
	}
}

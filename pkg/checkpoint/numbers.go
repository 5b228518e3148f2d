package checkpoint

import (
	"errors"
	"maps"
	"slices"

	"github.com/amrns/amrns/internal/hdf5"
	"github.com/amrns/amrns/internal/store"
)

const (
	numbersGroup   = "/numbers"
	numbersNames   = numbersGroup + "/names"
	numbersLengths = numbersGroup + "/lengths"
	numbersValues  = numbersGroup + "/values"
)

// putNumbers writes the lists end to end, in the order of their names.
func putNumbers(f *hdf5.File, numbers map[string][]float64) {
	names := slices.Sorted(maps.Keys(numbers))
	var lengths []int64
	var values []float64
	for _, name := range names {
		lengths, values = append(lengths, int64(len(numbers[name]))), append(values, numbers[name]...)
	}
	f.Group(numbersGroup)
	store.PutNames(f, numbersNames, names)
	f.Put(numbersLengths, hdf5.List(lengths))
	f.Put(numbersValues, hdf5.List(values))
}

func getNumbers(f *hdf5.File) map[string][]float64 {
	names, lengths, values := store.GetNames(f, numbersNames), hdf5.Get[int64](f, numbersLengths), hdf5.Get[float64](f, numbersValues)
	numbers := map[string][]float64{}
	for i, n := range lengths {
		if len(names) != len(lengths) || n < 0 || n > int64(len(values)) {
			break
		}
		numbers[names[i]], values = values[:n:n], values[n:]
	}
	if len(numbers) != len(names) || len(values) > 0 {
		f.Fail(errors.New("the counters do not fit their names and lengths"))
	}
	return numbers
}

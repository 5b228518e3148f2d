package store

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/amrns/amrns/internal/hdf5"
	"github.com/amrns/amrns/internal/store/storetest"
	"github.com/amrns/amrns/pkg/boxlayout"
	"github.com/amrns/amrns/pkg/comm"
)

func TestUnsoundHeadersAreRefused(t *testing.T) {
	box := storetest.Box
	for _, test := range []struct {
		want  string
		spoil func(*Header)
	}{
		{"box 0 overlaps", func(h *Header) { h.Levels[1].Boxes[1] = box(11, 2, 16, 6) }},
		{"leaves the domain", func(h *Header) { h.Levels[1].Boxes[1] = box(12, 2, 17, 6) }},
		{"leaves the domain", func(h *Header) { h.Levels[1].Boxes[1] = box(math.MinInt, 2, math.MaxInt, 6) }},
		{"is empty", func(h *Header) { h.Levels[1].Boxes[1] = box(14, 2, 12, 6) }},
		{"not nested", func(h *Header) { h.Levels[2].Boxes[0] = box(0, 0, 4, 4) }},
		{"does not cover", func(h *Header) { h.Levels[0].Boxes = h.Levels[0].Boxes[1:] }},
		{"more than the file can hold", func(h *Header) {
			h.Domain.Cells = boxlayout.Index{1 << 32, 1 << 32, 1}
			h.Levels[0].Boxes = []boxlayout.Box{h.Domain.Box()}
		}},
		{"no field", func(h *Header) { h.Levels[0].Names = nil }},
		{"same name", func(h *Header) { h.Levels[2].Names = []string{"a", "b", "a"} }},
		{"number of levels", func(h *Header) { h.Levels = nil }},
		{"ratio is 0", func(h *Header) { h.Ratio = 0 }},
		{"4 dimensions", func(h *Header) { h.Domain.Dim = 4 }},
		{"2 dimensions", func(h *Header) { h.Domain.Cells[0] = math.MaxInt }},
		{"spacing NaN", func(h *Header) { h.Spacing = math.NaN() }},
	} {
		h, err := Describe(storetest.Sample(comm.Self(), 2, 2))
		storetest.Must(t, err)
		test.spoil(h)
		path := filepath.Join(t.TempDir(), "header.h5")
		storetest.Must(t, hdf5.Create(path, 0, h.Put))
		err = hdf5.View(path, func(f *hdf5.File) { GetHeader(f, 1<<20) })
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

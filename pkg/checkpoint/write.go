package checkpoint

import (
	"fmt"
	"os"

	"github.com/amrns/amrns/internal/hdf5"
	"github.com/amrns/amrns/internal/store"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
	"github.com/amrns/amrns/pkg/physics"
)

// valuesDataset holds all fields of all levels.
const valuesDataset = "/values"

// Write saves a state. Until the file is complete and on the disk it is named path + ".partial",
// so a failure leaves any earlier file at path as it was.
func Write(c *comm.Comm, path string, st *physics.State) error {
	defer c.Enter(c.Enter(comm.IO))
	header, err := store.Describe(&st.Hierarchy)
	if err = c.Agree(err); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	s := seal{Magic: [len(magic)]byte([]byte(magic)), Format: format}
	var hash valuesHash
	return store.Write(c, path, store.Content{
		UserBlock: sealBytes,
		Outline: func(f *hdf5.File) {
			header.Put(f)
			putNumbers(f, st.Numbers)
			f.Declare(valuesDataset, header.Values())
			s.ValuesStart = f.Address(valuesDataset)
			s.ValuesEnd = s.ValuesStart + 8*int64(header.Values())
		},
		Fill: func(f *hdf5.File) {
			for _, block := range blocks(st.Levels) {
				block.Write(f, hash.add)
			}
		},
		Seal: func(file *os.File) error {
			if s.ValuesHash = hash.total(c); c.Rank() != 0 {
				return nil
			}
			return s.stamp(file)
		},
	})
}

// blocks lays the levels one after another.
func blocks(levels []field.Level) []store.Block {
	all, start := make([]store.Block, len(levels)), 0
	for l, level := range levels {
		all[l] = store.Block{Dataset: valuesDataset, Start: start, Grid: level.Grid, Fields: level.Fields}
		start += level.Grid.Count() * len(level.Fields)
	}
	return all
}

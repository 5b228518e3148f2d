package study

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/amrns/amrns/internal/driver"
	"github.com/amrns/amrns/internal/plotfile"
	"github.com/amrns/amrns/pkg/checkpoint"
	"github.com/amrns/amrns/pkg/comm"
	"github.com/amrns/amrns/pkg/field"
)

// Open reads a plot file, a checkpoint, or the latest of those in an output folder. Its errors are bad input.
func Open(c *comm.Comm, path string) (*field.Hierarchy, error) {
	var err error
	if c.Rank() == 0 {
		path, err = locate(path)
	}
	if err := c.Agree(err); err != nil {
		return nil, driver.BadInput(err)
	}
	path = string(c.Broadcast([]byte(path), 0))
	likely, other := plotfile.Read, readCheckpoint
	if filepath.Ext(path) == ".h5" {
		likely, other = other, likely
	}
	h, err := likely(c, path)
	if err == nil {
		return h, nil
	}
	if h, again := other(c, path); again == nil {
		return h, nil
	}
	return nil, driver.BadInput(err)
}

func readCheckpoint(c *comm.Comm, path string) (*field.Hierarchy, error) {
	state, err := checkpoint.Read(c, path)
	if err != nil {
		return nil, err
	}
	return &state.Hierarchy, nil
}

var outputName = regexp.MustCompile(`^(?:plot_(\d+)\.hdf|checkpoint_(\d+)\.h5)$`)

// locate returns a file as it is. For a folder it returns the file of the highest step: the plot, if there are both.
func locate(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return path, err
	}
	entries, err := os.ReadDir(path) // by name, so plots follow checkpoints
	if err != nil {
		return "", err
	}
	latest, highest := "", -1
	for _, entry := range entries {
		if m := outputName.FindStringSubmatch(entry.Name()); m != nil {
			if step, err := strconv.Atoi(m[1] + m[2]); err == nil && step >= highest {
				latest, highest = entry.Name(), step
			}
		}
	}
	if latest == "" {
		return "", fmt.Errorf("%s holds no plot file and no checkpoint", path)
	}
	return filepath.Join(path, latest), nil
}

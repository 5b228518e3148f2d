package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/amrns/amrns/internal/store"
	"github.com/amrns/amrns/pkg/comm"
)

// Errors of [Read] and [Verify] match one of these, or [fs.ErrNotExist], or else are faults of the system.
var (
	// ErrDamaged marks a file that is truncated, altered, or no checkpoint at all. The message says which.
	ErrDamaged = errors.New("damaged checkpoint")
	// ErrNewerFormat marks a file that only a later version can read.
	ErrNewerFormat = errors.New("checkpoint of a newer format")
)

func damaged(reason string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrDamaged, fmt.Sprintf(reason, args...))
}

// agreedError is one rank's error, as all ranks see it.
type agreedError struct {
	message string
	kind    error
}

func (e agreedError) Error() string { return e.message }
func (e agreedError) Unwrap() error { return e.kind }

// agree is [comm.Comm.Agree] for errors that keep their kind on the way to other ranks.
func agree(c *comm.Comm, path string, err error) error {
	first := c.Agree(store.Cause(err))
	if first == nil {
		return nil
	}
	kinds := []error{ErrDamaged, ErrNewerFormat, fs.ErrNotExist, fs.ErrPermission}
	kind := slices.IndexFunc(kinds, func(kind error) bool { return errors.Is(first, kind) })
	agreed := agreedError{message: fmt.Sprintf("%s: %v", path, first)}
	if kind = int(c.MaxOf(float64(kind))); kind >= 0 {
		agreed.kind = kinds[kind]
	}
	return agreed
}

package store

import (
	"errors"
	"os"
	"syscall"
)

// reserve claims the blocks of a sparse file where the file system can, so that a full disk shows at once.
func reserve(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	err = syscall.Fallocate(int(file.Fd()), 0, 0, info.Size())
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return err
	}
	return nil
}

//go:build !linux

package store

import "os"

// reserve does nothing here: a full disk shows when the values are written.
func reserve(*os.File) error { return nil }

// Package checkpoint stores a solver's state in an HDF5 file, and reads it back on any number of ranks.
//
// A file appears whole or not at all, and checksums cover every byte of it. All functions are collective:
// they fail on every rank or on none. docs/formats.md describes the format.
package checkpoint

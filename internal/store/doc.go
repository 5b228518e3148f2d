// Package store is what checkpoints, plot files and pictures share: a file that appears whole or
// not at all, and the header that describes a hierarchy, with the checks that make it safe to use.
package store

// Package cases holds the built-in case files. The first line of each is a comment that sums it up.
package cases

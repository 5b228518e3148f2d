// Package casefile reads, checks and writes the TOML files that describe a run. docs/case-file.md lists the keys.
//
// Text becomes a tree of values that remember where they were given, --set flags edit the tree, and a reader
// walks it to build a [Case]. The reader collects every mistake, and leaves each value that it takes, defaults
// included, in canonical form: printing the tree gives the resolved case.
package casefile

// Package ghostexchange copies cells between patches, within and across ranks: into halos and periodic
// images, between levels, and from an old layout to a new one.
//
// A [Plan] is built once from geometry alone, without communication, and costs each rank time in
// proportion to its own patches and their neighbours. Running it sends one message for each pair of
// ranks and allocates nothing.
package ghostexchange

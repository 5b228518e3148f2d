// Package loadbalance deals the boxes of a layout to ranks: it orders them along a Hilbert curve,
// so that neighbours tend to share a rank, and cuts the curve into pieces of equal work.
package loadbalance

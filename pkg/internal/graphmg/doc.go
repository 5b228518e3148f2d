// Package graphmg finds the coarse-grid correction for α + β L on a mesh with holes.
//
// The cells of all levels form one graph, whose edges conduct. A node of the next coarser graph is a connected piece of
// a block of nodes, so a thin wall stays a wall however coarse the graph. Nodes in open fluid keep their place in dense boxes,
// and take the vector kernels; the others have sparse rows. Blocks lie within a patch until the graph is small, and then
// every rank coarsens all of it. No sum has an order that depends on who owns what.
package graphmg

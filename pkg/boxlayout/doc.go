// Package boxlayout is the geometry of block-structured meshes: boxes of cells, indexed lists of them,
// their connected pieces, and the clustering of tagged blocks into patches.
// It knows nothing of ranks or data, so every rank computes the same boxes.
//
// Indices always have three entries. A 2D box is one cell thick.
package boxlayout

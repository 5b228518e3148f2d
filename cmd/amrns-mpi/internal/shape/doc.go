// Package shape turns polygons, airfoil files and STL files into signed distances, and places shapes in the domain.
//
// A tree of boxes finds the nearest facet. The sign comes from a winding number, which the same tree sums.
package shape

// Package body puts solids into the operators of package fv, at fourth order.
//
// Cells stay whole. A cell is fluid if its centre is half a cell or more from every body, and holds the average of the flow
// continued smoothly into the body. A crossing is a face between a fluid cell and a solid one, and the fluid cells that have
// one form the rim. Like a face on the domain's side, a crossing has two ghost cells of its own. They come from a polynomial
// that is fitted to the cells and the surface data in sight. The vector kernels run over all cells, and sparse
// corrections then put the ghosts in the place of the solid cells.
//
// At corners, in gaps and in boundary layers that are too thin, mirror images stand in for the polynomial, and
// convection is upwinded. That is stable, and of first order.
//
// The methods of a nil [*Mesh] do nothing, or what package fv does.
package body

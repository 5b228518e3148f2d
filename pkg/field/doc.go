// Package field stores cell data on the patches that a rank owns.
//
// A [Grid] says who owns each box and where this rank keeps its cells. A [Field] is a flat array in that
// arrangement, so all fields of a grid share their offsets and strides.
package field

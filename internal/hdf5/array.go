package hdf5

// #include "binding.h"
import "C"

import "unsafe"

// Element is a type that attributes and datasets can hold. Bytes are text.
type Element interface{ float64 | int64 | int32 | byte }

// Array is the content of an attribute or of a small dataset.
type Array struct {
	kind    C.int
	data    unsafe.Pointer
	shape   []C.hsize_t // none: a scalar
	members []string    // of a compound of int32
	width   int         // of a string
}

func kindOf[T Element]() C.int {
	switch any(T(0)).(type) {
	case float64:
		return C.FLOAT64
	case int64:
		return C.INT64
	case int32:
		return C.INT32
	default:
		return C.CHARACTER
	}
}

func array[T Element](values []T, shape ...C.hsize_t) Array {
	return Array{kind: kindOf[T](), data: unsafe.Pointer(unsafe.SliceData(values)), shape: shape}
}

// Scalar is one number.
func Scalar[T Element](value T) Array { return array([]T{value}) }

// List is a one-dimensional array, which may be empty.
func List[T Element](values []T) Array { return array(values, C.hsize_t(len(values))) }

// Table is a two-dimensional array, given row by row.
func Table[T Element](values []T, columns int) Array {
	return array(values, C.hsize_t(len(values)/columns), C.hsize_t(columns))
}

// Text is one string of fixed length.
func Text(s string) Array {
	a := array(append([]byte(s), 0))
	a.width = max(len(s), 1)
	return a
}

// Record is one compound, with a value for each member.
func Record(members []string, values []int32) Array {
	a := array(values)
	a.members = members
	return a
}

// Records is a list of compounds.
func Records(members []string, values []int32) Array {
	a := array(values, C.hsize_t(len(values)/len(members)))
	a.members = members
	return a
}

// describe returns the type and the space of a, and the function that releases them.
func (f *File) describe(a Array) (datatype, space C.hid_t, release func()) {
	if a.members != nil {
		const size = 4
		datatype = C.H5Tcreate(C.H5T_COMPOUND, C.size_t(size*len(a.members)))
		for i, member := range a.members {
			C.H5Tinsert(datatype, f.name(member), C.size_t(size*i), C.number_type(a.kind))
		}
	} else {
		datatype = C.H5Tcopy(C.number_type(a.kind))
	}
	if a.width > 0 {
		C.H5Tset_size(datatype, C.size_t(a.width))
		C.H5Tset_strpad(datatype, C.H5T_STR_NULLPAD)
	}
	if a.shape == nil {
		space = C.H5Screate(C.H5S_SCALAR)
	} else {
		space = C.H5Screate_simple(C.int(len(a.shape)), &a.shape[0], nil)
	}
	return datatype, space, func() {
		C.H5Sclose(space)
		C.H5Tclose(datatype)
	}
}

package hdf5

// #include "binding.h"
import "C"

import "unsafe"

// SetAttribute gives an object a new attribute, which must not be empty.
func (f *File) SetAttribute(object, name string, a Array) {
	if f.Failed() {
		return
	}
	datatype, space, release := f.describe(a)
	defer release()
	id, cause := C.H5Acreate_by_name(f.id, f.name(object), f.name(name), datatype, space, C.H5P_DEFAULT, C.H5P_DEFAULT, C.H5P_DEFAULT)
	if !f.check(id >= 0, cause, "create", "attribute "+name) {
		return
	}
	defer C.H5Aclose(id)
	status, cause := C.H5Awrite(id, datatype, a.data)
	f.check(status >= 0, cause, "write", "attribute "+name)
}

// Attribute reads an attribute of n numbers, n > 0. After a failure they are zeros.
func Attribute[T Element](f *File, object, name string, n int) []T {
	values := make([]T, n)
	if f.Failed() {
		return values
	}
	id, cause := C.H5Aopen_by_name(f.id, f.name(object), f.name(name), C.H5P_DEFAULT, C.H5P_DEFAULT)
	if !f.check(id >= 0, cause, "find", "attribute "+name) {
		return values
	}
	defer C.H5Aclose(id)
	f.check(points(C.H5Aget_space(id)) == n && C.H5Aread(id, C.number_type(kindOf[T]()), unsafe.Pointer(&values[0])) >= 0,
		nil, "read", "attribute "+name)
	return values
}

// points releases a space, and returns the number of its elements.
func points(space C.hid_t) int {
	defer C.H5Sclose(space)
	return int(C.H5Sget_simple_extent_npoints(space))
}

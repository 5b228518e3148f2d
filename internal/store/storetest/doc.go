// Package storetest makes hierarchies with known values, for the tests of files and pictures.
package storetest

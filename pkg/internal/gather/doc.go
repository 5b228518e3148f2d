// Package gather collects scattered values, from whichever ranks own them, into one short array.
package gather

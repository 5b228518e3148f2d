package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// eitherWay emits a variant for each value of a parameter that is 0 or 1.
func eitherWay(name string, variant func(bool)) {
	specialize(parameter(name), 0, 1, func(value int) { variant(value == 1) })
}

// put stores v, or adds it.
func (w lanes) put(v vector, to operand.Mem, adding bool) {
	if adding {
		v = w.add(v, to)
	}
	w.move(v, to)
}

func interpolate() {
	ds, list := newSpan("ds"), build.Param("weights")
	dst, src := ds.cursor("dst"), newSpan("ss").cursor("src")
	loops := ds.walk(1, dst, src)
	one, three, five := inBytes(parameter("next")), build.GP64(), build.GP64()
	build.LEAQ(operand.Mem{Base: one, Index: one, Scale: 2}, three)
	build.LEAQ(operand.Mem{Base: one, Index: one, Scale: 4}, five)
	line := []operand.Mem{src.here(), src.plus(one, 1), src.plus(one, 2), src.plus(three, 1), src.plus(one, 4), src.plus(five, 1)}
	specialize(address(list.Len()), 5, 6, func(taps int) {
		weights, first := make([]vector, taps), operand.Mem{Base: integer(address(list.Base()))}
		for m := range weights {
			weights[m] = broadcast(first.Offset(m * cellBytes))
		}
		eitherWay("inPairs", func(inPairs bool) {
			eitherWay("add", func(adding bool) {
				loops.body = func(w lanes, _ int) { w.put(sumOfTaps(w, line, weights, inPairs), dst.here(), adding) }
				loops.run()
				leave()
			})
		})
	})
}

func sumOfTaps(w lanes, line []operand.Mem, weights []vector, inPairs bool) vector {
	term := func(m int) vector { return w.scale(line[m], weights[m]) }
	sum, done := w.add(term(0), term(1)), 2
	if inPairs {
		sum, done = w.add(sum, w.add(term(2), term(3))), 4
	}
	for m := done; m < len(weights); m++ {
		sum = w.add(sum, term(m))
	}
	return sum
}

func split() {
	cs := newSpan("cs")
	coarse, next := cs.cursor("coarse"), newStride(parameter("next"))
	near, far := constant(math.Float64bits(11.0/64)), constant(math.Float64bits(3.0/128))
	halves := func(w lanes) (low, high vector) {
		before, after := coarse.around(next, 2)
		odd, centre := w.sub(w.scale(difference(w, coarse, next), near), w.scale(w.sub(after, before), far)), w.load(coarse.here())
		return w.sub(centre, odd), w.add(centre, odd)
	}
	eitherWay("alongX", func(alongX bool) {
		eitherWay("add", func(adding bool) {
			if alongX {
				fine := newSpan("fs").refinedCursor("fine", 1)
				loops := cs.walk(1, coarse, fine)
				loops.body = func(w lanes, _ int) {
					low, high := halves(w)
					w.putInTurns(w.swapMiddle(low), w.swapMiddle(high), fine.here(), adding)
				}
				loops.run()
				leave()
				return
			}
			fine, step := newSpan("fs").cursor("fine"), inBytes(parameter("step"))
			loops := cs.walk(1, coarse, fine)
			loops.body = func(w lanes, _ int) {
				low, high := halves(w)
				w.put(low, fine.here(), adding)
				w.put(high, fine.plus(step, 1), adding)
			}
			loops.runNarrow()
		})
	})
}

// putInTurns interleaves two vectors whose middle lanes have been swapped.
func (w lanes) putInTurns(a, b vector, to operand.Mem, adding bool) {
	f, registers := w.refined()
	for i, unpack := range []func(...operand.Op){build.VUNPCKLPD, build.VUNPCKHPD}[:registers] {
		v := newVector()
		unpack(f.of(b), f.of(a), f.of(v))
		f.put(v, to.Offset(i*f.bytes()), adding)
	}
}

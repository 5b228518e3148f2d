package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// star holds the registers of Apply.
type star struct {
	x               cursor
	dst, b          operand.Mem
	ofB, ofX        vector
	ofRing          []vector // by distance, from 1
	strides         []stride
	update, skipMax bool
	largest         largest
	twoCellsBack    vector // carried along a row
}

func apply() {
	s, k := newSpan("s"), build.Dereference(build.Param("k"))
	field := func(name string) operand.Mem { return address(k.Field(name)) }
	x := s.cursor("x")
	shared := star{
		x: x, dst: x.alongside(parameter("dst"), parameter("x")), b: x.alongside(parameter("b"), parameter("x")),
		ofB: broadcast(field("B")), ofX: broadcast(field("Centre")),
		ofRing:  []vector{broadcast(field("Near")), broadcast(field("Far"))},
		largest: newLargest(),
	}
	loops, end := s.walk(1, x), newLabel("end")
	update, flags := build.GP64(), build.GP64()
	build.MOVBQZX(field("Update"), update)
	build.MOVBQZX(field("SkipMax"), flags)
	build.LEAQ(operand.Mem{Base: update, Index: flags, Scale: 2}, flags)
	specialize(field("Dim"), 2, 3, func(dim int) {
		shared.strides = s.strides(dim)
		specialize(field("Radius"), 1, 2, func(radius int) {
			specialize(flags, 0, 3, func(flags int) {
				v := shared
				v.ofRing, v.update, v.skipMax, v.twoCellsBack = v.ofRing[:radius], flags&1 != 0, flags&2 != 0, build.YMM()
				build.Commentf("Dim %d, Radius %d, Update %v, SkipMax %v", dim, radius, v.update, v.skipMax)
				loops.startRow, loops.body = v.startRow, v.emit
				loops.run()
				build.JMP(end)
			})
		})
	})
	place(end)
	leaveWith(shared.largest.result())
}

func (k star) startRow() {
	if len(k.ofRing) == 2 {
		full.move(k.x.here().Offset(-2*cellBytes), k.twoCellsBack)
	}
}

func (k star) emit(w lanes, _ int) {
	centre := w.load(k.x.here())
	along := k.sumsAlongX(w, centre)
	t := w.add(w.scale(k.b, k.ofB), w.scale(centre, k.ofX))
	for i, weight := range k.ofRing {
		ring := along[i]
		for _, s := range k.strides {
			ring = w.add(ring, w.add(k.x.around(s, uint8(i+1))))
		}
		t = w.add(t, w.scale(ring, weight))
	}
	if !k.skipMax {
		k.largest.include(t)
	}
	if k.update {
		t = w.add(t, centre)
	}
	w.move(t, k.dst)
}

// sumsAlongX returns x[-r] + x[+r] for each distance r.
func (k star) sumsAlongX(w lanes, centre vector) (sums []vector) {
	at := func(cells int) operand.Mem { return k.x.here().Offset(cells * cellBytes) }
	if w < full || len(k.ofRing) == 1 {
		for r := 1; r <= len(k.ofRing); r++ {
			sums = append(sums, w.add(at(-r), at(r)))
		}
		return sums
	}
	// The wide star is limited by its loads, so two shuffles replace three unaligned ones.
	const oddThenEven = 0b0101
	ahead, before, after := w.load(at(2)), build.YMM(), build.YMM()
	build.VSHUFPD(operand.U8(oddThenEven), centre, k.twoCellsBack, before)
	build.VSHUFPD(operand.U8(oddThenEven), ahead, centre, after)
	sums = []vector{w.add(before, after), w.add(k.twoCellsBack, ahead)}
	w.move(ahead, k.twoCellsBack)
	return sums
}

func product() {
	s, across := newSpan("s"), build.Param("across")
	a, b := s.cursor("a"), s.cursor("b")
	dst, weight := a.alongside(parameter("dst"), parameter("a")), constant(math.Float64bits(1.0/48))
	loops := s.walk(1, a, b)
	specialize(address(across.Len()), 1, 2, func(count int) {
		list := operand.Mem{Base: integer(address(across.Base()))}
		strides := make([]stride, count)
		for i := range strides {
			strides[i] = newStride(list.Offset(8 * i))
		}
		loops.body = func(w lanes, _ int) {
			term := func(t stride) vector { return w.mul(difference(w, a, t), difference(w, b, t)) }
			sum := term(strides[0])
			if count == 2 {
				sum = w.add(sum, term(strides[1]))
			}
			w.move(w.add(w.mul(a.here(), b.here()), w.scale(sum, weight)), dst)
		}
		loops.run()
		leave()
	})
}

func difference(w lanes, c cursor, s stride) vector {
	before, after := c.around(s, 1)
	return w.sub(after, before)
}

// The layout of kernel.Term, and kernel.MaxTerms.
const (
	termX     = 0
	termShift = 24
	termW     = 32
	termBytes = 40
	maxTerms  = 13
)

// combine has a variant for each number of terms, which keeps all weights and addresses in registers.
func combine() {
	s, terms := newSpan("s"), build.Param("terms")
	dst := s.cursor("dst")
	loops := s.walk(2, dst)
	specialize(address(terms.Len()), 1, maxTerms, func(count int) {
		build.Commentf("%d terms", count)
		list := operand.Mem{Base: integer(address(terms.Base()))}
		sources, weights := make([]operand.Mem, count), make([]vector, count)
		for i := range count {
			weights[i] = broadcast(list.Offset(i*termBytes + termW))
			sources[i] = dst.plus(termDistance(list.Offset(i*termBytes)), 1)
		}
		loops.crowded = count >= maxTerms-1
		loops.body = func(w lanes, vectors int) {
			sums := make([]vector, vectors)
			for i, source := range sources {
				for v := range sums {
					term := w.scale(source.Offset(v*w.bytes()), weights[i])
					if i > 0 {
						term = w.add(sums[v], term)
					}
					sums[v] = term
				}
			}
			for v, sum := range sums {
				w.move(sum, dst.here().Offset(v*w.bytes()))
			}
		}
		loops.run()
		leave()
	})
}

// termDistance returns the bytes from dst[i] to X[i+Shift].
func termDistance(term operand.Mem) reg.Register {
	distance := inBytes(term.Offset(termShift))
	build.ADDQ(term.Offset(termX), distance)
	build.SUBQ(parameter("dst"), distance)
	return distance
}

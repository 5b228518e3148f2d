package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const cellBytes = 8

// vector is a 256-bit register, of which an instruction may use the low part alone.
type vector = reg.VecVirtual

// lanes is the number of cells that an instruction handles: 4, 2 or 1. One description of a kernel
// thus gives its main loop and its tails. (Masked stores would be slow on AMD processors.)
// The unused lanes of a result are zero if those of its first operand are.
type lanes int

const full lanes = 4

func (w lanes) bytes() int { return cellBytes * int(w) }

// of narrows a register to w lanes, and leaves a memory operand as it is.
func (w lanes) of(op operand.Op) operand.Op {
	if v, ok := op.(vector); ok && w < full {
		return v.AsX()
	}
	return op
}

func (w lanes) move(from, to operand.Op) {
	if w == 1 {
		build.VMOVSD(w.of(from), w.of(to))
	} else {
		build.VMOVUPD(w.of(from), w.of(to))
	}
}

// load returns a register as it is, and brings a memory operand into one.
func (w lanes) load(from operand.Op) vector {
	v, ok := from.(vector)
	if !ok {
		v = build.YMM()
		w.move(from, v)
	}
	return v
}

func (w lanes) binary(packed, scalar func(...operand.Op), a, b operand.Op) vector {
	if w == 1 {
		packed = scalar
	}
	result := build.YMM()
	packed(w.of(b), w.of(w.load(a)), w.of(result))
	return result
}

func (w lanes) add(a, b operand.Op) vector { return w.binary(build.VADDPD, build.VADDSD, a, b) }
func (w lanes) sub(a, b operand.Op) vector { return w.binary(build.VSUBPD, build.VSUBSD, a, b) }
func (w lanes) mul(a, b operand.Op) vector { return w.binary(build.VMULPD, build.VMULSD, a, b) }

// scale multiplies by a weight that fills its register.
func (w lanes) scale(a operand.Op, weight vector) vector {
	if w == 1 {
		return w.mul(a, weight)
	}
	return w.mul(weight, a)
}

func broadcast(from operand.Op) vector {
	v := build.YMM()
	build.VBROADCASTSD(from, v)
	return v
}

func zero() vector {
	v := build.YMM()
	build.VXORPD(v, v, v)
	return v
}

// constant returns a register with those bits in each lane.
func constant(bits uint64) vector {
	scalar, v := build.GP64(), build.XMM()
	build.MOVQ(operand.U64(bits), scalar)
	build.VMOVQ(scalar, v)
	return broadcast(v)
}

// absoluteMask clears the sign of each lane that it is and-ed with.
func absoluteMask() vector { return constant(1<<63 - 1) }

// fold combines the lanes of v into the first, as (v0 ∘ v2) ∘ (v1 ∘ v3).
func fold(op func(...operand.Op), v vector) reg.Register {
	other := build.XMM()
	build.VEXTRACTF128(operand.U8(1), v, other)
	op(other, v.AsX(), v.AsX())
	build.VUNPCKHPD(v.AsX(), v.AsX(), other)
	op(other, v.AsX(), v.AsX())
	return v.AsX()
}

// largest is a running maximum of magnitudes. VMAXPD drops NaNs, so they are tracked apart.
type largest struct{ mask, value, nan vector }

func newLargest() largest { return largest{absoluteMask(), zero(), zero()} }

func (m largest) include(v vector) {
	// A true comparison gives all ones, which is itself a NaN: once set, a lane stays set.
	const unordered = 3
	build.VCMPPD(operand.U8(unordered), v, m.nan, m.nan)
	magnitude := build.YMM()
	build.VANDPD(m.mask, v, magnitude)
	build.VMAXPD(magnitude, m.value, m.value)
}

func (m largest) result() reg.Register {
	value := fold(build.VMAXPD, m.value)
	build.VORPD(fold(build.VORPD, m.nan), value, value)
	return value
}

func leave() {
	build.VZEROUPPER()
	build.RET()
}

func leaveWith(result reg.Register) {
	build.VMOVSD(result, address(build.ReturnIndex(0)))
	leave()
}

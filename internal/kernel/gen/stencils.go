package main

import "fmt"

// stencils lists the kernels that are written from a formula. Package kernel wraps each, and documents it.
var stencils = []stencil{
	{"star", star},
	{"starStage", starStage},
	{"faceAverage", faceAverage},
	{"addDerivative", addDerivative},
	{"divergence", divergence},
	{"closure", closure},
	{"multiply", pointProduct},
	{"product", product},
	{"fluxDifference", fluxDifference},
	{"fifthDifference", fifthDifference},
	{"maxAbs", maxAbs},
	{"speeds", speeds},
	{"distance", distance},
	{"dot", dot},
	{"squares", squares},
	{"runningMean", runningMean},
	{"meanProduct", meanProduct},
	{"curlAndDivergence", curlAndDivergence},
}

// addNeighbours adds to t the arms of a star on x.
func addNeighbours(k *formula, t *value, x array, dim, radius int) *value {
	for r, weights := range [][3]*value{k.byAxis("near"), k.byAxis("far")}[:radius] {
		var ring *value
		for d := range dim {
			ring = ring.plus(x.pair(here, d, r+1).times(weights[d]))
		}
		t = t.plus(ring)
	}
	return t
}

func star(k *formula) {
	dim, radius, update, measure := k.choice("dim", 2, 3), k.choice("radius", 1, 2), k.flag("update"), k.flag("measure")
	dst, x, b, largest := k.array("dst"), k.array("x"), k.array("b"), k.result("largest")
	centre := x.at(here)
	t := addNeighbours(k, b.at(here).times(k.weight("ofB")).plus(centre.times(k.weight("centre"))), x, dim, radius)
	if measure {
		largest.raise(t.abs())
	}
	if update {
		t = t.plus(centre)
	}
	dst.set(t)
}

// What a stage leaves beside its sum.
const (
	rateItself = iota
	nextStage
	endOfStep
)

func starStage(k *formula) {
	dim, leaves := k.choice("dim", 2, 3), k.choice("leaves", rateItself, endOfStep)
	rate, sum, start, x := k.array("rate"), k.array("sum"), k.array("start"), k.array("x")
	change, rest, centre := k.result("change"), k.result("rest"), x.at(here)
	t := addNeighbours(k, centre.times(k.weight("centre")), x, dim, 2).plus(rate.at(here))
	total, toNext := sum.at(here).times(k.weight("kept")).plus(t.times(k.weight("toSum"))), k.weight("toNext")
	switch leaves {
	case rateItself:
		sum.set(total)
		rate.set(t)
	case nextStage:
		sum.set(total)
		rate.set(start.at(here).plus(t.times(toNext)))
	case endOfStep:
		change.add(centre.minus(start.at(here)).abs())
		rest.add(total.abs())
		rate.set(centre.plus(total))
	}
}

func faceAverage(k *formula) {
	d, dst, x := k.choice("d", 0, 2), k.array("dst"), k.array("x")
	pair := func(n int) *value { return x.at(here.along(d, n-1)).plus(x.at(here.along(d, -n))) }
	dst.set(pair(1).times(k.weight("near")).plus(pair(2).times(k.weight("far"))))
}

// faceProduct returns ⟨ab⟩ on the face normal to d at o, and ⟨a⟩ and ⟨b⟩.
func faceProduct(a, b array, o offset, dim, d int, ofJumps *value) (product, ofA, ofB *value) {
	both := func(read func(x array) *value) (*value, *value) {
		first := read(a)
		if a == b {
			return first, first
		}
		return first, read(b)
	}
	var jumps *value
	for across := range dim {
		if across != d {
			first, second := both(func(x array) *value { return x.jump(o, across, 1) })
			jumps = jumps.plus(first.times(second))
		}
	}
	ofA, ofB = both(func(x array) *value { return x.at(o) })
	return ofA.times(ofB).plus(jumps.times(ofJumps)), ofA, ofB
}

// The factors of a flux: the velocity with itself, with another field, or with a scalar that a carrier moves.
const (
	itself = iota
	other
	carried
)

// declareFlux declares the parameters of a convective flux, and returns it as a function of the face.
func declareFlux(k *formula, dim, d, factors int) func(o offset) *value {
	velocity, x, carrier, ofJumps := k.array("velocity"), k.array("x"), k.array("carrier"), k.weight("ofJumps")
	if factors == itself {
		x = velocity
	}
	return func(o offset) *value {
		flux, u, value := faceProduct(velocity, x, o, dim, d, ofJumps)
		if factors == carried {
			flux = flux.plus(carrier.at(o).minus(u).times(value))
		}
		return flux
	}
}

func product(k *formula) {
	dim := k.choice("dim", 2, 3)
	d, factors, dst := k.choice("d", 0, dim-1), k.choice("factors", other, carried), k.array("dst")
	dst.set(declareFlux(k, dim, d, factors)(here))
}

func fluxDifference(k *formula) {
	dim := k.choice("dim", 2, 3)
	d, factors, dst := k.choice("d", 0, dim-1), k.choice("factors", itself, carried), k.array("dst")
	flux := declareFlux(k, dim, d, factors)
	gain := flux(here).minus(flux(here.along(d, 1))).times(k.weight("scale"))
	if d > 0 {
		gain = gain.plus(dst.at(here))
	}
	dst.set(gain)
}

func fifthDifference(k *formula) {
	d, x := k.choice("d", 0, 2), k.array("x")
	across := func(n int) *value { return x.at(here.along(d, n)).minus(x.at(here.along(d, 1-n))) }
	size := across(1).times(k.weight("ten")).minus(across(2).times(k.weight("five"))).plus(across(3)).abs()
	k.result("sum").add(size)
	k.result("largest").raise(size)
}

func speeds(k *formula) {
	dim, u := k.choice("dim", 2, 3), []array{k.array("u"), k.array("v"), k.array("w")}
	weights, largest := k.byAxis("of"), []result{k.result("largestU"), k.result("largestV"), k.result("largestW")}
	var sum *value
	for d := range dim {
		size := u[d].at(here).abs()
		largest[d].raise(size)
		sum = sum.plus(size.times(weights[d]))
	}
	k.result("weighted").raise(sum)
}

func distance(k *formula) {
	size := k.array("x").at(here).minus(k.array("y").at(here)).abs()
	k.result("sum").add(size)
	k.result("largest").raise(size)
}

func dot(k *formula) {
	k.result("sum").add(k.array("x").at(here).times(k.array("y").at(here)))
}

func squares(k *formula) {
	dim, x := k.choice("dim", 2, 3), k.array("x")
	var jumps *value
	for d := range dim {
		jumps = jumps.plus(x.jump(here, d, 1).squared())
	}
	k.result("sum").add(x.at(here).squared().plus(jumps.times(k.weight("ofJumps"))))
}

func runningMean(k *formula) {
	mean, departure, x := k.array("mean"), k.array("departure"), k.array("x")
	old := mean.at(here)
	change := x.at(here).minus(old)
	departure.set(change)
	mean.set(old.plus(change.times(k.weight("share"))))
}

func meanProduct(k *formula) {
	dim, dst, a, b := k.choice("dim", 2, 3), k.array("dst"), k.array("a"), k.array("b")
	overCell, _, _ := faceProduct(a, b, here, dim, dim, k.weight("ofJumps")) // a cell is a face across one more direction
	dst.set(dst.at(here).times(k.weight("kept")).plus(overCell.times(k.weight("ofProduct"))))
}

func curlAndDivergence(k *formula) {
	dim, u := k.choice("dim", 2, 3), []array{k.array("u"), k.array("v"), k.array("w")}
	curl, eight, scale := []array{k.array("curlX"), k.array("curlY"), k.array("curlZ")}, k.weight("eight"), k.byAxis("of")
	derivative := func(c, d int) *value { return slope(u[c], d, eight).times(scale[d]) }
	var sum *value
	for d := range dim {
		sum = sum.plus(derivative(d, d))
	}
	k.result("largest").raise(sum.abs())
	for d := 2 * (3 - dim); d < 3; d++ {
		a, b := (d+1)%3, (d+2)%3
		curl[d].set(derivative(b, a).minus(derivative(a, b)))
	}
}

func maxAbs(k *formula) { k.result("largest").raise(k.array("x").at(here).abs()) }

func pointProduct(k *formula) { k.array("dst").set(k.array("a").at(here).times(k.array("b").at(here))) }

// slope returns 12 h ∂x/∂d.
func slope(x array, d int, eight *value) *value {
	return x.jump(here, d, 1).times(eight).minus(x.jump(here, d, 2))
}

func addDerivative(k *formula) {
	d, withRate := k.choice("d", 0, 2), k.flag("withRate")
	dst, base, rate, x, y := k.array("dst"), k.array("base"), k.array("rate"), k.array("x"), k.array("y")
	eight, ofRate := k.weight("eight"), k.weight("ofRate")
	change := slope(x, d, eight).plus(slope(y, d, eight)).times(k.weight("scale"))
	if withRate {
		change = change.plus(rate.at(here).times(ofRate))
	}
	dst.set(change.plus(base.at(here)))
}

func divergence(k *formula) {
	dim, dst, u := k.choice("dim", 2, 3), k.array("dst"), []array{k.array("u"), k.array("v"), k.array("w")}
	eight, scale := k.weight("eight"), k.byAxis("of")
	var sum *value
	for d := range dim {
		sum = sum.plus(slope(u[d], d, eight).times(scale[d]))
	}
	dst.set(sum)
}

func closure(k *formula) {
	ghosts := []array{k.array("near"), k.array("far")}
	var inputs []*value
	for i := range 5 {
		inputs = append(inputs, k.array(fmt.Sprint("x", i)).at(here))
	}
	var sums [2]*value
	for g := range ghosts {
		for i, x := range inputs {
			sums[g] = sums[g].plus(x.times(k.weight(fmt.Sprint("w", g, "x", i))))
		}
	}
	ghosts[0].set(sums[0])
	ghosts[1].set(sums[1])
}

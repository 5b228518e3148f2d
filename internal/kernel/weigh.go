package kernel

// Gather sets dst[i] to x[at[i]]. It must not write a value that it reads.
func Gather(dst []float64, at []int32, x []float64) {
	dst = dst[:len(at)]
	if chosen >= avx2 {
		mustBe(gatherAVX2(dst, at, x))
		return
	}
	for i, j := range at {
		dst[i] = x[j]
	}
}

// Weigh returns Σ weights[i] x[at[i]].
func Weigh(weights []float64, at []int32, x []float64) float64 {
	weights = weights[:len(at)]
	if chosen >= avx2 {
		sum, inside := weighAVX2(weights, at, x)
		mustBe(inside)
		return sum
	}
	var lane [4]float64
	for i, j := range at {
		if i >= len(at)&^3 {
			lane[0] += float64(weights[i] * x[j])
		} else {
			lane[i%4] += float64(weights[i] * x[j])
		}
	}
	return (lane[0] + lane[2]) + (lane[1] + lane[3])
}

// WeighPairs is like [Weigh], for two sums whose weights alternate.
func WeighPairs(weights []float64, at []int32, x []float64) (a, b float64) {
	weights = weights[:2*len(at)]
	if chosen >= avx2 {
		a, b, inside := weighPairsAVX2(weights, at, x)
		mustBe(inside)
		return a, b
	}
	var lane [4][2]float64
	for i, j := range at {
		sums := &lane[i%4]
		if i >= len(at)&^3 {
			sums = &lane[0]
		}
		sums[0], sums[1] = sums[0]+float64(weights[2*i]*x[j]), sums[1]+float64(weights[2*i+1]*x[j])
	}
	return (lane[0][0] + lane[2][0]) + (lane[1][0] + lane[3][0]), (lane[0][1] + lane[2][1]) + (lane[1][1] + lane[3][1])
}

func mustBe(inside bool) {
	if !inside {
		panic(outside)
	}
}

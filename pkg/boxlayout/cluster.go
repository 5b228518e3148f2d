package boxlayout

// cluster appends disjoint boxes that cover the points, by the method of Berger and Rigoutsos
// (IEEE Trans. Syst. Man Cybern. 21, 1991): take the bounding box, or cut it if it is too empty.
func cluster(boxes []Box, points []Index, efficiency float64) []Box {
	if len(points) == 0 {
		return boxes
	}
	bounds := Cell(points[0])
	for _, p := range points {
		for d := range p {
			bounds = bounds.Along(d, min(bounds.Lo[d], p[d]), max(bounds.Hi[d], p[d]+1))
		}
	}
	size := bounds.Size()
	if float64(len(points)) >= efficiency*float64(size[0])*float64(size[1])*float64(size[2]) {
		return append(boxes, bounds)
	}
	cut := bestCut(points, bounds)
	below := 0
	for i, p := range points {
		if p[cut.direction] < cut.at {
			points[i], points[below] = points[below], p
			below++
		}
	}
	return cluster(cluster(boxes, points[:below], efficiency), points[below:], efficiency)
}

// A cut separates the points below a plane from the rest.
type cut struct {
	direction, at int
	hole          bool // no point lies just above the plane
	edge          int  // how sharply the signature's curvature changes sign there
	thickness     int  // of the thinner part
}

func (c cut) better(than cut) bool {
	switch {
	case c.hole != than.hole:
		return c.hole
	case !c.hole && c.edge != than.edge:
		return c.edge > than.edge
	default:
		return c.thickness > than.thickness
	}
}

// bestCut prefers a hole in a signature (the count of points in each plane), then its sharpest
// inflection, then the middle of the longest side.
func bestCut(points []Index, bounds Box) cut {
	var best cut
	for d, n := range bounds.Size() {
		signature := make([]int, n)
		for _, p := range points {
			signature[p[d]-bounds.Lo[d]]++
		}
		curvature := func(i int) int { return signature[i-1] - 2*signature[i] + signature[i+1] }
		for i := 1; i < n; i++ {
			c := cut{direction: d, at: bounds.Lo[d] + i, hole: signature[i] == 0, thickness: min(i, n-i)}
			if c.thickness > 1 {
				if a, b := curvature(i-1), curvature(i); a*b < 0 {
					c.edge = max(a-b, b-a)
				}
			}
			if c.better(best) {
				best = c
			}
		}
	}
	return best
}

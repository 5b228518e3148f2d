package body

// A nodeList holds this rank's nodes of the surfaces on one level, with the rim of each.
type nodeList struct {
	nodes []*node
	rims  []*rimUse
}

func (m *Mesh) nodesOn(l int) (list nodeList) {
	m.eachRim(l, func(r *rimUse) {
		for i := range r.nodes {
			list.nodes, list.rims = append(list.nodes, &r.nodes[i]), append(list.rims, r)
		}
	})
	return list
}

// sample returns the values of functions, by body, at the nodes.
func (list nodeList) sample(functions []Function, t float64) []float64 {
	values := make([]float64, len(list.nodes))
	for b, f := range functions {
		var chosen pointList
		for i, r := range list.rims {
			if f != nil && r.body == b {
				chosen.add(i, r.position.plus(list.nodes[i].offset))
			}
		}
		chosen.sample(f, t, func(i int, value float64) { values[i] = value })
	}
	return values
}

// through returns the volume that leaves the fluid at each node, for velocities by component and body.
func (list nodeList) through(velocity [][]Function, t float64) []float64 {
	through := make([]float64, len(list.nodes))
	for d, functions := range velocity {
		for i, u := range list.sample(functions, t) {
			through[i] += u * list.nodes[i].area[d]
		}
	}
	return through
}

package loadbalance

// hilbert returns how far along the Hilbert curve through a cube of side 2^bits a point lies.
// It overwrites the point. The method is Skilling's (AIP Conf. Proc. 707, 2004): undo the rotation
// and reflection of each sub-cube from coarse to fine, which leaves the distance in Gray code.
func hilbert(point []uint64, bits int) uint64 {
	var gray uint64
	for bit := bits - 1; bit >= 0; bit-- {
		finer := uint64(1)<<bit - 1
		for d := range point {
			high := point[d] >> bit & 1
			gray = gray<<1 | high
			if high == 1 {
				point[0] ^= finer
			} else {
				swap := (point[0] ^ point[d]) & finer
				point[0] ^= swap
				point[d] ^= swap
			}
		}
	}
	for shift := 1; shift < 64; shift *= 2 {
		gray ^= gray >> shift
	}
	return gray
}

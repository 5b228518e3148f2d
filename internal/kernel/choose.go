package kernel

import "os"

//go:generate go run -C gen . -out avx2_amd64.s

// vectorized selects the AVX2 twins.
var vectorized = hasAVX2() && os.Getenv("AMRNS_KERNELS") != "generic"

// Name returns the kernel set in use: "avx2" or "generic".
func Name() string {
	if vectorized {
		return "avx2"
	}
	return "generic"
}

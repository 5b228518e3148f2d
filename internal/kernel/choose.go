package kernel

// Name returns the kernel set in use: "avx2" or "generic".
func Name() string { return "generic" }

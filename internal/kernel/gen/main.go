// Gen writes the AVX2 kernels. It is a module of its own so that only their maintainers need avo.
//
// It reads the signatures and struct layouts from package kernel, one folder up.
package main

import (
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
)

func main() {
	if err := os.Chdir(".."); err != nil {
		log.Fatal(err)
	}
	build.Package(".")
	for _, kernel := range []struct {
		name string
		emit func()
	}{
		{"apply", apply},
		{"product", product},
		{"combine", combine},
		{"restrict", restrict},
		{"prolong", prolong},
		{"copy", func() { move(false) }},
		{"add", func() { move(true) }},
		{"maxAbs", maxAbs},
		{"sum", sum},
	} {
		build.Implement(kernel.name + "AVX2")
		kernel.emit()
	}
	build.Generate()
}

// Gen writes the vector kernels, and the portable twins of those that have a formula.
// It is a module of its own so that only their maintainers need avo.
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
	writeGo()
	build.Package(".")
	for _, set := range sets {
		full = set.full
		implement := func(name string, emit func()) {
			build.Implement(name + set.name)
			emit()
		}
		for _, s := range stencils {
			for _, k := range s.variants() {
				implement(k.title(s.name), k.assemble)
			}
		}
		implement("combine", combine)
		implement("copy", func() { move(false) })
		if full < widest { // these gain little from wider registers
			implement("add", func() { move(true) })
			implement("restrict", restrict)
			implement("prolong", prolong)
			implement("sum", sum)
			implement("interpolate", interpolate)
			implement("split", split)
			implement("sparse", sparse)
			implement("gather", gather)
			implement("weigh", func() { weighed(1) })
			implement("weighPairs", func() { weighed(2) })
		}
	}
	build.Generate()
}

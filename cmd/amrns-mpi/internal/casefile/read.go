package casefile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/formula"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/suggest"
	"github.com/amrns/amrns/pkg/physics"
)

var axes = []string{"x", "y", "z"}

// A reader builds a case from the tree of values. It goes on after a mistake, to find the others.
type reader struct {
	*report
	c       *Case
	dim     int
	scope   *formula.Scope
	origins origins
	files   Files
	data    [][]byte // the contents of its tables and shapes

	sections  []*section        // in the order of the resolved case
	excused   []string          // keys and tables whose absence another mistake explains
	resets    map[string]func() // take a setting back to its default
	hasDomain bool              // the domain is sound, so that places can be checked against it

	hasNamelessScalar bool // so the names in a body's conditions cannot be checked
}

func newReader(report *report) *reader {
	return &reader{report: report, c: &Case{}, origins: origins{}, resets: map[string]func(){}}
}

func readCase(root *value, report *report, files Files) *Case {
	r := newReader(report)
	r.files = files
	r.read(root)
	if len(r.mistakes) == 0 {
		r.c.origins, r.c.resolved, r.c.flowHash = r.origins, r.resolve(), r.hashFlow()
	}
	return r.c
}

func (r *reader) read(root *value) {
	file := r.newSection("", "", root)
	constants, domain, fluid := file.child(constantsKey), file.child("domain"), file.child("fluid")
	r.dim = dimension(domain)
	r.scope = formula.NewScope(r.dim)
	defineFlow(file)
	tables := readTables(file.child("tables"))
	readConstants(constants, fluid)
	readDomain(domain)
	readFluid(fluid)
	initial := file.child("initial")
	readInitial(initial)
	readBoundary(file.child("boundary"))
	checkSpectrum(initial)
	readTime(file.child("time"))
	amr := file.child("amr")
	readAMR(amr)
	readExact(file.child("exact"))
	readScalars(file.entries("scalar"), len(itemsOf(file.get("body"))) > 0)
	readBodies(file.entries("body"))
	settleMaxLevel(amr)
	readStatistics(file.child("statistics"), file.get("statistics") != nil)
	readProbes(file.entries("probe"))
	readLines(file.entries("line"))
	readSolver(file.child("solver"))
	readOutput(file.child("output"))
	readCheckpoint(file.child("checkpoint"))

	r.validateFlow()
	r.warnOfShortTables(tables)
	checkAddedConstants(constants)
	for _, s := range r.sections {
		if s != constants {
			s.checkRivals()
			s.checkUnknown()
		}
	}
	for _, s := range r.sections { // last, for a misspelt key anywhere may excuse a missing one
		s.checkMissing()
	}
}

// validateFlow has package physics check the ranges. That stops at a mistake, so each is undone to find the next.
func (r *reader) validateFlow() {
	for {
		var bad *physics.SettingError
		if !errors.As(r.c.Flow.Validate(), &bad) {
			break
		}
		r.addf(r.origins.of(bad.Key), "%v", bad)
		reset := r.resets[bad.Key]
		if reset == nil {
			break
		}
		reset()
		delete(r.resets, bad.Key)
	}
	r.c.Flow = r.c.Flow.WithDefaults()
}

// defineFlow names the unknowns. That also keeps a temperature T in an expression from being read as the time t.
func defineFlow(file *section) {
	var scalars []string
	for _, scalar := range itemsOf(file.get("scalar")) {
		if name := scalar.member("name"); name != nil {
			scalars = append(scalars, name.text)
		}
	}
	file.scope.DefineFlow(scalars, appendWords(nil, file.table))
}

var word = regexp.MustCompile(`[\pL\d_]+`)

// appendWords appends those of all texts in v that may be expressions.
func appendWords(words []string, v *value) []string {
	if key := fold(v.key); key == "name" || key == "file" || key == "tables" {
		return words
	}
	for _, item := range v.items {
		words = appendWords(words, item)
	}
	return append(words, word.FindAllString(v.text, -1)...)
}

// readConstants defines the constants and nu, which may use each other in any order.
func readConstants(s, fluid *section) {
	var defined []*value
	define := func(key, name string, v *value) bool {
		text := "" // faulty as well, so that its users keep quiet
		if s.isExpression(key, v) {
			text = v.text
		}
		err := s.scope.Define(name, text)
		if err != nil {
			s.rejectf(key, v, "%v", err)
		}
		return err == nil
	}
	viscosity, nu := fluid.get("viscosity"), s.get("nu")
	for _, v := range s.table.items {
		switch {
		case v.kind == kindRemoved:
		case v == nu && viscosity != nil && strings.TrimSpace(viscosity.text) != "nu":
			s.rejectf("constants.nu", v, `nu stands for fluid.viscosity; remove this line, or write viscosity = "nu"`)
			nu = nil
		case define(s.keyOf(shorten(v.key)), v.key, v):
			defined = append(defined, v)
			s.noteGiven(v.key, v)
		}
	}
	if nu == nil {
		if viscosity == nil {
			viscosity = &value{kind: kindFaulty}
		}
		define("fluid.viscosity", "nu", viscosity)
		s.rejectExpression("fluid.viscosity", viscosity, s.scope.Check("nu"))
	}
	for _, v := range defined {
		s.rejectExpression(s.keyOf(shorten(v.key)), v, s.scope.Check(v.key))
	}
}

// checkAddedConstants reports a flag that sets a constant to no effect, as a misspelt name would.
func checkAddedConstants(s *section) {
	names := []string{}
	for _, v := range s.table.items {
		if !v.added {
			names = append(names, v.key)
		}
	}
	for _, v := range s.table.items {
		if !v.added || !sound(v) || v.kind == kindRemoved || s.full() || s.scope.Used(v.key) {
			continue
		}
		hint := ""
		if len(names) > 0 {
			hint = "; " + suggest.Hint(v.key, names)
		}
		s.rejectf(s.keyOf(shorten(v.key)), v, "no expression uses this constant%s", hint)
	}
}

// dimension goes by the cells, which no decimal comma can lengthen, and failing that by the corners.
func dimension(domain *section) int {
	for _, name := range []string{"cells", "lo", "hi"} {
		if n := len(itemsOf(domain.get(name))); slices.Contains([]int{2, 3}, n) {
			return n
		}
	}
	return 2
}

package casefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/amrns/amrns/cases"
	"github.com/amrns/amrns/cmd/amrns-mpi/internal/suggest"
)

// Limits that bound the time and memory that any input can take. docs/case-file.md states them.
const (
	maxFileSize   = 1 << 20
	maxEntries    = 1000 // keys of a table, entries of a list, repeats of a [[table]]
	maxLinePoints = 100_000
	maxNameLength = 64
)

// source is all that a case was made from.
type source struct {
	file  string
	text  []byte
	sets  []string
	files Files
}

// Load reads and checks a case file or a built-in case. Every error is bad input.
func Load(nameOrPath string, sets []string) (*Case, error) {
	text, err := Read(nameOrPath)
	if err != nil {
		return nil, err
	}
	return Parse(nameOrPath, text, sets)
}

// Read returns the text of a case file or, if there is no such file, of the built-in case of that name.
func Read(nameOrPath string) ([]byte, error) {
	text, err := readFile(nameOrPath, maxFileSize)
	if err == nil {
		return text, nil
	}
	if name := builtinName(nameOrPath); name != "" && !errors.Is(err, fs.ErrPermission) {
		return cases.Text(name), nil
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot read the case: %w", err)
	}
	folder, base := filepath.Split(nameOrPath)
	known := caseFilesIn(folder)
	if folder == "" {
		known = append(known, cases.Names()...)
	}
	hint := "`amrns-mpi cases` lists the built-in ones"
	if near := suggest.Nearest(base, known); near != "" {
		hint = fmt.Sprintf("did you mean %q?", folder+near)
	}
	return nil, fmt.Errorf("there is no case file or built-in case %q; %s", nameOrPath, hint)
}

// readFile stops one byte past the limit, which is enough for Parse to refuse the text.
func readFile(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	return text, errors.Join(err, f.Close())
}

func caseFilesIn(folder string) []string {
	names, _ := fs.Glob(os.DirFS(filepath.Clean(folder)), "*.toml") // only for a suggestion
	return names
}

// Builtin returns the text of a built-in case.
func Builtin(name string) ([]byte, error) {
	if known := builtinName(name); known != "" {
		return cases.Text(known), nil
	}
	return nil, fmt.Errorf("there is no built-in case %q; %s", name, suggest.Hint(name, cases.Names()))
}

func builtinName(spelled string) string {
	names := cases.Names()
	if i := indexFolded(names, spelled); i >= 0 {
		return names[i]
	}
	return ""
}

// Parse checks the text that Read gave for nameOrPath, after applying sets, each "key=value".
// The error has a line for each mistake.
func Parse(nameOrPath string, text []byte, sets []string) (*Case, error) {
	return ParseWith(LocalFiles, nameOrPath, text, sets)
}

// ParseWith is like Parse, and gets the files that the case names from files.
func ParseWith(files Files, nameOrPath string, text []byte, sets []string) (*Case, error) {
	files = remembered(files)
	report := &report{file: nameOrPath}
	root := parseFile(text, report)
	if root == nil {
		return nil, report.err()
	}
	for _, set := range sets {
		applySet(root, set, report)
	}
	c := readCase(root, report, files)
	if err := report.err(); err != nil {
		return nil, err
	}
	c.source = source{nameOrPath, text, slices.Clone(sets), files}
	c.Name = c.source.name()
	return c, nil
}

func (s source) name() string {
	if name := builtinName(s.file); name != "" && bytes.Equal(s.text, cases.Text(name)) {
		return name
	}
	base := filepath.Base(s.file)
	if name := strings.TrimSuffix(base, filepath.Ext(base)); strings.Trim(name, "./") != "" {
		return name
	}
	return "case"
}

// With returns the case with further settings, each "key=value". "key=" removes a key.
func (c *Case) With(sets ...string) (*Case, error) {
	return ParseWith(c.source.files, c.source.file, c.source.text, slices.Concat(c.source.sets, sets))
}

// Uniform returns the case without its [amr] and the levels of its bodies, and with further settings.
func (c *Case) Uniform(sets ...string) (*Case, error) {
	unrefined := []string{"amr="}
	for i, body := range c.Flow.Bodies {
		if body.Level != nil { // it would raise amr.max_level
			unrefined = append(unrefined, fmt.Sprintf("body.%d.level=", i))
		}
	}
	return c.With(append(unrefined, sets...)...)
}

// loosestTolerance is as far as coarsening a case raises time.tolerance.
const loosestTolerance = 0.1

// WithCells returns the case with n cells along x. The other directions are scaled alike,
// time.step and time.max_step with the cell size, and time.tolerance with its fourth power.
func (c *Case) WithCells(n int) (*Case, error) {
	d := c.Flow.Domain
	if n < 1 || n > maxCount {
		return nil, fmt.Errorf("a grid cannot have %d cells along x", n)
	}
	var cells []string
	for a, old := range d.Cells[:d.Dim] {
		if old*n%d.Cells[0] != 0 {
			return nil, fmt.Errorf("%d cells along x would give %g along %s, which is not a whole number",
				n, float64(old*n)/float64(d.Cells[0]), axes[a])
		}
		cells = append(cells, fmt.Sprint(old*n/d.Cells[0]))
	}
	sets := []string{"domain.cells=" + showList(cells)}
	scale := float64(d.Cells[0]) / float64(n)
	if step := c.Flow.Time.Step; step > 0 {
		sets = append(sets, "time.step="+showNumber(step*scale))
	}
	if step := c.Flow.Time.MaxStep; step > 0 {
		sets = append(sets, "time.max_step="+showNumber(step*scale))
	}
	if t := c.Flow.Time; t.Step == 0 && t.Tolerance > 0 {
		tolerance := min(t.Tolerance*(scale*scale)*(scale*scale), max(t.Tolerance, loosestTolerance))
		sets = append(sets, "time.tolerance="+showNumber(tolerance))
	}
	return c.With(sets...)
}

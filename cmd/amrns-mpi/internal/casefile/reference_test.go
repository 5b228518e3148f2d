package casefile

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/amrns/amrns/cmd/amrns-mpi/internal/formula"
)

func reference(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../../../docs/case-file.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestReferenceNamesEveryKey(t *testing.T) {
	page := reference(t)
	chapters := strings.Split(page, "\n## ")
	r := newReader(&report{})
	r.files = LocalFiles
	r.read(parseFile([]byte(everything+disc[len(minimal):]), r.report))
	for _, s := range r.sections[1:] {
		table, _, _ := strings.Cut(s.path, ".")
		i := slices.IndexFunc(chapters, func(chapter string) bool {
			title, _, _ := strings.Cut(chapter, "\n")
			return strings.Contains(title, "["+table+"]")
		})
		if i < 0 {
			t.Fatalf("there is no chapter on [%s]", table)
		}
		chapter := chapters[i]
		if strings.HasSuffix(s.path, ".boundary") { // a scalar's sides are those of [boundary]
			chapter = page
		}
		for _, key := range s.known {
			if table != constantsKey && s.path != "output.picture_range" && !strings.Contains(chapter, "`"+key+"`") && !strings.Contains(chapter, "."+key+"]]`") {
				t.Errorf("%s is not described", s.keyOf(key))
			}
		}
	}
	for _, name := range formula.Functions() {
		if !strings.Contains(page, "`"+name+"`") {
			t.Errorf("the function %s is not described", name)
		}
	}
}

// The first example is a whole case. Each later one replaces some of its tables.
func TestReferenceExamplesLoad(t *testing.T) {
	page := reference(t)
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(page, -1)
	flags := regexp.MustCompile("(?m)^\\| `--set '?(.*?)'?`").FindAllStringSubmatch(page, -1)
	if len(examples) < 2 || len(flags) == 0 {
		t.Fatal("the examples were not found")
	}
	for _, example := range examples {
		text := example[1]
		for table := range strings.SplitSeq(examples[0][1], "\n\n") {
			if header, _, _ := strings.Cut(table, "\n"); !strings.Contains(text, header) {
				text += table + "\n"
			}
		}
		parse(t, text)
	}
	for _, flag := range flags {
		if _, err := Load("heated-cavity", flag[1:]); err != nil {
			t.Error(err)
		}
	}
}

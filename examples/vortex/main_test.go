package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/amrns/amrns/internal/mpitest"
)

const module = "github.com/amrns/amrns"

// In a module of its own, the example could not import an internal package.
func TestInAnotherModule(t *testing.T) {
	root, err := filepath.Abs("../..")
	must(t, err)
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(root, name))
		must(t, err)
		return string(text)
	}
	// With this module's own requirements, the build needs nothing that is not in the module cache.
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": read("examples/vortex/main.go"),
		"go.sum":  read("go.sum"),
		"go.mod":  strings.Replace(read("go.mod"), "module "+module, "module example.org/flow", 1),
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	output := func(cmd *exec.Cmd) string {
		var log strings.Builder
		cmd.Dir, cmd.Stderr = dir, &log
		cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOWORK=off")
		text, err := cmd.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s", cmd.Args, err, &log)
		}
		return string(text)
	}
	binary := filepath.Join(dir, "flow")
	output(exec.CommandContext(t.Context(), "go", "mod", "edit", "-require="+module+"@v0.0.0", "-replace="+module+"="+root))
	output(exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", binary))

	_, want, _ := strings.Cut(read("docs/library.md"), "```text\n")
	want, _, _ = strings.Cut(want, "```")
	for _, cmd := range []*exec.Cmd{exec.CommandContext(t.Context(), binary), mpitest.CommandContext(t.Context(), 2, binary)} {
		if got := output(cmd); got != want || !strings.Contains(got, "same bits: true") {
			t.Errorf("%v prints\n%sbut docs/library.md shows\n%s", cmd.Args, got, want)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

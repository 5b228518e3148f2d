package cases

import (
	"bytes"
	"embed"
	"io/fs"
	"slices"
	"strings"
)

//go:embed *.toml *.csv *.dat
var files embed.FS

// Names lists the built-in cases in alphabetical order.
func Names() []string {
	names, _ := fs.Glob(files, "*.toml") // fails only on a malformed pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".toml")
	}
	slices.Sort(names)
	return names
}

// Text returns the file of a built-in case, or nil if there is none of that name.
func Text(name string) []byte {
	text, err := files.ReadFile(name + ".toml")
	if err != nil {
		return nil
	}
	return text
}

// Summary describes a built-in case in one line.
func Summary(name string) string {
	line, _, _ := bytes.Cut(Text(name), []byte("\n"))
	return strings.TrimPrefix(string(line), "# ")
}

// Data returns a table or a shape that comes with the built-in cases.
func Data(name string) ([]byte, error) { return files.ReadFile(name) }

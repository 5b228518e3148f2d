package casefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// rivalsIn returns the keys of a table that exclude each other. A flag that sets one removes the other.
func rivalsIn(table string) [][2]string {
	if fold(table) == "exact" { // it has a velocity beside its pressure
		return nil
	}
	if fold(table) == "initial" {
		return [][2]string{{"velocity", "vorticity"}, {"spectrum", "velocity"}, {"spectrum", "vorticity"}, {"spectrum", "file"}, {"file", "vorticity"}}
	}
	if fold(table) == "tables" || strings.HasSuffix(fold(table), "scalars") { // its keys are the user's
		return nil
	}
	return [][2]string{{"step", "courant"}, {"velocity", "pressure"}, {"value", "gradient"}, {"shape", "file"}}
}

// repeatable are the keys of the [[tables]].
var repeatable = []string{"region", "scalar", "body", "probe", "line"}

// applySet edits the tree as one --set key=value asks.
func applySet(root *value, flag string, report *report) {
	at := origin{flag: flag}
	key, text, found := strings.Cut(flag, "=")
	path := strings.Split(strings.NewReplacer("[", ".", "]", "", " ", "").Replace(key), ".")
	if !found || slices.Contains(path, "") {
		report.addf(at, "expected key=value, as in time.end=2")
		return
	}
	v := parseSetValue(strings.TrimSpace(text), at, report)
	parent, slot := root, root
	for _, part := range path {
		var err error
		parent = slot
		if slot, err = parent.slot(part, at); err != nil {
			report.addf(at, "%v", err)
			return
		}
	}
	v.key, v.added = slot.key, slot.added
	*slot = *v
	switch {
	case parent.kind == kindList && v.kind == kindRemoved:
		parent.items = slices.DeleteFunc(parent.items, func(item *value) bool { return item == slot })
	case v.kind != kindRemoved && fold(parent.key) != constantsKey:
		parent.removeRival(v.key)
	}
}

// parseSetValue reads a TOML value. Shells eat quotes, so what does not look like TOML is a string.
func parseSetValue(text string, at origin, report *report) *value {
	if text == "" {
		return &value{kind: kindRemoved, at: at}
	}
	p := newParser(tidy("value = "+text), report)
	p.flag = at.flag
	syntax := p.statements()
	switch {
	case syntax == nil && len(p.root.items) == 1:
		return p.root.items[0]
	case syntax != nil && strings.ContainsAny(text, `[{"'“”‘’`):
		report.addf(at, "%s; put single quotes around the whole key=value to keep the shell from changing it",
			explain(p.text, syntax.Message))
		return &value{kind: kindFaulty, at: at}
	}
	return &value{kind: kindText, text: text, at: at}
}

// slot returns the part of v that one part of a dotted key names, and makes it if need be.
func (v *value) slot(part string, at origin) (*value, error) {
	if indexFolded(repeatable, v.key) >= 0 && v.kind != kindList {
		entries := &value{kind: kindList, key: v.key, at: v.at}
		if len(v.items) > 0 { // written as [scalar]
			entries.items = []*value{{items: v.items, at: v.at}}
		}
		*v = *entries
	}
	if v.kind == kindList {
		return v.entry(part, at)
	}
	if v.kind != kindTable { // as when boundary.x.velocity replaces "periodic"
		*v = value{key: v.key, at: at}
	}
	if m := v.member(part); m != nil {
		return m, nil
	}
	alike := slices.DeleteFunc(slices.Clone(v.items), func(m *value) bool { return !strings.EqualFold(m.key, part) })
	if len(alike) == 1 { // a constant in another letter case
		return alike[0], nil
	}
	return v.extend(part, at)
}

// entry finds an entry of a list by its index or its name. The index after the last adds one.
func (v *value) entry(part string, at origin) (*value, error) {
	if i, err := strconv.Atoi(part); err == nil && 0 <= i && i <= len(v.items) {
		if i == len(v.items) {
			return v.extend("", at)
		}
		return v.items[i], nil
	}
	for _, item := range v.items {
		if name := item.member("name"); name != nil && strings.EqualFold(name.text, part) {
			return item, nil
		}
	}
	return nil, fmt.Errorf("%s has no entry %q: give a name, or an index from 0 to %d, of which the last adds an entry",
		v.key, shorten(part), len(v.items))
}

func (v *value) extend(key string, at origin) (*value, error) {
	if len(v.items) >= maxEntries {
		return nil, errors.New("too many entries")
	}
	item := &value{key: key, at: at, added: true}
	v.items = append(v.items, item)
	return item, nil
}

func (v *value) removeRival(key string) {
	for _, pair := range rivalsIn(v.key) {
		if i := indexFolded(pair[:], key); i >= 0 {
			v.items = slices.DeleteFunc(v.items, func(m *value) bool { return fold(m.key) == pair[1-i] })
		}
	}
}

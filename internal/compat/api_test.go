// Package compat_test compares the exported names of the public packages with a list of those that were released.
package compat_test

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "github.com/atlas-access/atlas-access/ui" // So that a change to any of the packages reruns the test.
)

var update = flag.Bool("update", false, "add new names to the list; it never takes one out")

const (
	module = "github.com/atlas-access/atlas-access/"
	list   = "testdata/api.txt"
)

func TestNoExportedNameChangesOrGoes(t *testing.T) {
	var current []string
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", exportData)
	for _, name := range []string{"api", "models", "keymap", "ui"} {
		pkg, err := compiled.Import(module + name)
		require.NoError(t, err)
		for _, feature := range features(pkg) {
			current = append(current, "pkg "+name+", "+feature)
		}
	}
	raw, err := os.ReadFile(list)
	require.NoError(t, err)
	listed := strings.FieldsFunc(string(raw), func(r rune) bool { return r == '\n' || r == '\r' })
	if *update {
		listed = slices.Compact(slices.Sorted(slices.Values(slices.Concat(listed, current))))
		require.NoError(t, os.WriteFile(list, []byte(strings.Join(listed, "\n")+"\n"), 0o644))
	}
	for _, line := range listed {
		assert.True(t, slices.Contains(current, line), "changed or gone: %s", line)
	}
	for _, line := range current {
		assert.True(t, slices.Contains(listed, line), "new, so run make api: %s", line)
	}
}

func exportData(path string) (io.ReadCloser, error) {
	file, err := exec.Command("go", "list", "-export", "-f", "{{.Export}}", path).Output()
	if err != nil {
		return nil, fmt.Errorf("compiling %s: %w", path, err)
	}
	return os.Open(strings.TrimSpace(string(file)))
}

// features has a line for each exported name, field and method. The names of parameters are no part of the promise.
func features(pkg *types.Package) []string {
	var lines []string
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val().ExactString()))
		case *types.TypeName:
			lines = append(lines, members(name, object.Type())...)
		default:
			lines = append(lines, name+" "+spell(object.Type()))
		}
	}
	return lines
}

func members(name string, t types.Type) []string {
	lines := []string{"type " + name + " struct"}
	if fields, isStruct := t.Underlying().(*types.Struct); isStruct {
		for i := range fields.NumFields() {
			if field := fields.Field(i); field.Exported() {
				line := fmt.Sprintf("field %s.%s %s %s", name, field.Name(), spell(field.Type()), fields.Tag(i))
				lines = append(lines, strings.TrimSpace(line))
			}
		}
	} else {
		lines[0] = "type " + name + " " + spell(t.Underlying())
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			// A promoted method is listed under the embedded type, and a method of the value is not listed again for the pointer.
			promoted := len(method.Index()) > 1
			listedForValue := receiver != t && types.NewMethodSet(t).Lookup(nil, method.Obj().Name()) != nil
			if method.Obj().Exported() && !promoted && !listedForValue {
				lines = append(lines, fmt.Sprintf("method (%s) %s %s", spell(receiver), method.Obj().Name(), spell(method.Type())))
			}
		}
	}
	return lines
}

func spell(t types.Type) string {
	if f, isFunc := t.(*types.Signature); isFunc {
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(t, (*types.Package).Name)
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}

package e2e_test

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/unicode"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// scriptT lets a script own a sandbox.
type scriptT struct {
	testing.TB
	env *testscript.Env
}

func (t scriptT) Cleanup(f func()) { t.env.Defer(f) }

type atlasKey struct{}

func atlasOf(ts *testscript.TestScript) *atlastest.Atlas {
	return ts.Value(atlasKey{}).(*atlastest.Atlas)
}

// Each script has a sandbox of its own, and these commands beside testscript's:
//
//	exit CODE ARG…       run atlas-access, and expect that exit code
//	changed [LINE…]      expect exactly these changes in the sandbox, in order
//	writes N             expect that many writes so far
//	fail METHOD TEXT N   fail requests whose path holds TEXT with status N; N = 0 ends that
//	json                 expect standard output to be one JSON document
//	keep FILE            save standard output
//	edit FILE OLD NEW    replace text in a file
//	powershell FILE      rewrite a file as PowerShell's > saves it
func TestScripts(t *testing.T) {
	formats, err := filepath.Abs("testdata/formats")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			atlas := atlastest.Demo(scriptT{env.T().(testing.TB), env})
			env.Values[atlasKey{}] = atlas
			atlas.Edit(func(w *sandbox.World) {
				env.Setenv("LOGIN", w.Issue("ada@example.com", time.Now().Add(time.Hour)))
				env.Setenv("EXPIRED_LOGIN", w.Issue("ada@example.com", time.Now().Add(-time.Hour)))
			})
			env.Vars = append(env.Vars, environment(env.WorkDir, atlas.URL)...)
			env.Vars = append(env.Vars, "FORMATS="+formats, "URL="+strings.TrimSuffix(atlas.URL, "/"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exit": func(ts *testscript.TestScript, _ bool, args []string) {
				code := 0
				err := ts.Exec("atlas-access", args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					code = exit.ExitCode()
					err = nil
				}
				ts.Check(err)
				expect(ts, args[0], strconv.Itoa(code))
			},
			"changed": func(ts *testscript.TestScript, _ bool, args []string) {
				expect(ts, strings.Join(args, "\n"), strings.Join(atlasOf(ts).Changes(), "\n"))
			},
			"writes": func(ts *testscript.TestScript, _ bool, args []string) {
				expect(ts, args[0], strconv.Itoa(len(atlasOf(ts).Writes())))
			},
			"fail": func(ts *testscript.TestScript, _ bool, args []string) {
				status, err := strconv.Atoi(args[2])
				ts.Check(err)
				atlasOf(ts).Fail(args[0], args[1], sandbox.Fault{Status: status})
			},
			"json": func(ts *testscript.TestScript, _ bool, _ []string) {
				ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &struct{}{}))
			},
			"keep": func(ts *testscript.TestScript, _ bool, args []string) { write(ts, args[0], ts.ReadFile("stdout")) },
			"edit": func(ts *testscript.TestScript, _ bool, args []string) {
				text := ts.ReadFile(args[0])
				if !strings.Contains(text, args[1]) {
					ts.Fatalf("%s does not hold %s", args[0], args[1])
				}
				write(ts, args[0], strings.ReplaceAll(text, args[1], args[2]))
			},
			"powershell": func(ts *testscript.TestScript, _ bool, args []string) {
				utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
				text, err := utf16.String(strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n"))
				ts.Check(err)
				write(ts, args[0], text)
			},
		},
	})
}

func expect(ts *testscript.TestScript, want, got string) {
	if want != got {
		ts.Fatalf("want:\n%s\ngot:\n%s", want, got)
	}
}

func write(ts *testscript.TestScript, name, text string) {
	ts.Check(os.WriteFile(ts.MkAbs(name), []byte(text), 0o600))
}

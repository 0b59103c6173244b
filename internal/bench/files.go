//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	runID      = "20260101-000000-abcd"
	origin     = `"host":"https://atlas.example.com","org":{"id":"f99297d29d2aabe6cfe74708","name":"Large"}`
	projectID  = `"65f98121a162a56ad8ee919e"`
	priorState = `"prior":{"databaseUser":{"projectId":` + projectID +
		`,"authDb":"admin","name":"u#","auth":{},"roles":[{"role":"read","database":"a"}]}}`
	step = `{"action":"delete","target":{"kind":"db-user","id":"admin/u#","name":"u#","parent":` + projectID + `},` +
		`"project":{"id":` + projectID + `,"name":"p"},` + priorState + `}`
	grant = `{"kind":"db-user","id":"admin/u#","name":"u#","projectId":` + projectID +
		`,"project":"p","role":"read@a","route":"direct"}`
	stepRecords = `{"type":"intent","step":#,` + priorState + "}\n" + `{"type":"outcome","step":#,"outcome":"removed"}`

	planStart     = `{"format":"atlas-access-plan","version":2,` + origin + `,"title":"t","steps":[`
	snapshotStart = `{"format":"atlas-access-snapshot","version":2,"traits":[],` + origin +
		`,"taken":"2026-01-01T00:00:00Z","projects":[{"id":` + projectID + `,"name":"p"}],"gaps":[],"grants":[`
	journalStart = `{"format":"atlas-access-journal","version":1,"id":"` + runID + `","started":"2026-01-01T00:00:00Z",` +
		origin + `,"title":"t","steps":[`
)

// repeated is a part of a file: an item written many times, with its number for each #.
type repeated struct{ before, item, between, after string }

// savedFile is a file that the product reads, and a command that does little else.
type savedFile struct {
	name, path string
	usual      int
	parts      []repeated
	command    string
	// says is in the output only if the whole file was read.
	says string
}

var savedFiles = []savedFile{
	{
		name:    "config",
		path:    "big.toml",
		usual:   3000,
		command: "history --config big.toml",
		says:    "no run",
		parts:   []repeated{{before: "[silence]\n", item: `"open-key:key#" = "Accepted"`, between: "\n", after: "\n"}},
	},
	{
		name:    "plan",
		path:    "plan.json",
		usual:   25_000,
		command: "apply plan.json --dry-run",
		says:    "atlas.example.com",
		parts:   []repeated{{before: planStart, item: step, between: ",\n", after: "]}"}},
	},
	{
		name:    "snapshot",
		path:    "snapshot.json",
		usual:   60_000,
		command: "diff snapshot.json snapshot.json",
		says:    "0 gained",
		parts:   []repeated{{before: snapshotStart, item: grant, between: ",\n", after: "]}"}},
	},
	{
		name:    "journal",
		path:    "state/atlas-access/runs/" + runID + ".jsonl",
		usual:   25_000,
		command: "history",
		says:    "removed",
		parts: []repeated{
			{before: journalStart, item: step, between: ",", after: "]}\n"},
			{item: stepRecords, between: "\n", after: "\n" + `{"type":"end","state":"finished"}` + "\n"},
		},
	},
}

// measureFiles reads each saved file at its usual size and at ten times that, and past its limit.
func measureFiles(t *table, s *sandbox) error {
	var slowest time.Duration
	var most float64
	for _, file := range savedFiles {
		usual, err := s.read(file, file.usual)
		if err != nil {
			return err
		}
		tenfold, err := s.read(file, 10*file.usual)
		if err != nil {
			return err
		}
		t.tenfoldRow(fmt.Sprintf("Ten times a %s of %d items", file.name, file.usual), usual, tenfold)

		first := file.parts[0]
		file.parts = []repeated{{before: first.before, item: "{}", between: ",", after: first.after}}
		file.says = "the limit of"
		refused, err := s.read(file, 10_000_000)
		if err != nil {
			return err
		}
		slowest = max(slowest, refused.took)
		most = max(most, refused.megabytes)
	}
	result := fmt.Sprintf("%.2f× the budget of time, %.0f MB", ratio(slowest, time.Second), most)
	t.row("Refusing any of those as 30 MB of `{},`", result, "1 s, 200 MB", slowest < time.Second && most < 200)
	return nil
}

// read writes a file with a number of items, and returns the fastest of three runs of its command.
func (s *sandbox) read(file savedFile, items int) (cost, error) {
	path := filepath.Join(s.home, file.path)
	if err := writeParts(path, file.parts, items); err != nil {
		return cost{}, err
	}
	var best cost
	for range 3 {
		cmd := s.command(strings.Fields(file.command)...)
		cmd.Env = append(cmd.Environ(), "XDG_STATE_HOME="+filepath.Join(s.home, "state"))
		cmd.Dir = s.home
		began := time.Now()
		out, err := cmd.CombinedOutput()
		took := time.Since(began)
		if !strings.Contains(string(out), file.says) {
			return cost{}, errors.Join(fmt.Errorf("%s: %.500s", file.command, out), err)
		}
		if best.took == 0 || took < best.took {
			best = cost{took: took, megabytes: peak(cmd)}
		}
	}
	return best, os.Remove(path)
}

// writeParts streams, since a child's peak memory starts from its parent's.
func writeParts(path string, parts []repeated, items int) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for _, part := range parts {
		separator := part.before
		for n := 1; n <= items; n++ {
			_, _ = out.WriteString(separator + strings.ReplaceAll(part.item, "#", fmt.Sprint(n))) // Flush reports it.
			separator = part.between
		}
		_, _ = out.WriteString(part.after)
	}
	return errors.Join(out.Flush(), file.Close())
}

package plan

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

var planFormat = textfile.Format{Format: "atlas-access-plan", Version: 2}

// File is a saved plan.
type File struct {
	textfile.Format
	Host     string     `json:"host"`
	Org      models.Org `json:"org"`
	Title    string     `json:"title"`
	Purpose  Purpose    `json:"purpose,omitempty"`
	Subjects []kind.Ref `json:"subjects,omitempty"`
	// Stepless are the subjects for whom the plan found nothing to do.
	Stepless  []kind.Ref   `json:"stepless,omitempty"`
	Created   time.Time    `json:"created"`
	CreatedBy string       `json:"createdBy"`
	UndoOf    string       `json:"undoOf,omitempty"`
	Partial   bool         `json:"partial,omitempty"`
	Steps     []FileStep   `json:"steps"`
	LeftOut   []string     `json:"leftOut,omitempty"`
	Gaps      []access.Gap `json:"gaps,omitempty"`
}

// FileStep is a step with its sentence. The sentence is for the reader: applying ignores it.
type FileStep struct {
	Summary string `json:"summary"`
	Step
	// WasDone is Planned.Done.
	WasDone bool `json:"done,omitempty"`
}

// Save writes a plan to a file that only the user can read.
func (e *Engine) Save(path string, p *Plan) error {
	file := File{
		Format:    planFormat,
		Host:      e.Host,
		Org:       p.Org,
		Title:     p.Title,
		Purpose:   p.Purpose,
		Subjects:  p.Subjects,
		Stepless:  p.stepless(),
		Created:   e.Now().UTC().Truncate(time.Second),
		CreatedBy: e.Reader.Client.Credentials().String(),
		UndoOf:    p.UndoOf,
		Partial:   p.blocked,
		Steps:     xslices.Map(p.Steps, fileStepOf),
		LeftOut:   p.LeftOut,
		Gaps:      p.Gaps,
	}
	return textfile.WritePrivate(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(file)
	})
}

func fileStepOf(s Planned) FileStep {
	summary := s.Sentence()
	if s.Source != "" {
		summary += ". " + s.Source
	}
	return FileStep{Summary: summary, Step: s.Step, WasDone: s.Done}
}

var planFile = textfile.Document[File, FileStep]{
	Format:  planFormat,
	Limit:   limits.Plan,
	List:    "steps",
	Records: func(f *File) *[]FileStep { return &f.Steps },
	Check: func(number int, s FileStep) error {
		if err := validate(s.Step); err != nil {
			return fmt.Errorf("step %d: %w", number, err)
		}
		return nil
	},
}

// Load reads a saved plan and checks its form.
func Load(path string) (*File, error) {
	file, err := planFile.Read(path)
	if err != nil {
		return nil, err
	}
	if file.Host == "" || file.Steps == nil {
		return nil, fmt.Errorf("%s: the plan needs a host and steps", path)
	}
	if !slices.Contains([]Purpose{"", Offboarding, Containment, Quarantine}, file.Purpose) {
		return nil, fmt.Errorf("%s: unknown purpose %q", path, file.Purpose)
	}
	if slices.ContainsFunc(file.Subjects, func(r kind.Ref) bool { return !r.Kind.HoldsRoles() || r.Name == "" }) {
		return nil, fmt.Errorf("%s: a subject must be a named user, API key or service account", path)
	}
	seen := map[string]bool{}
	for i, s := range file.Steps {
		switch {
		case file.Org.ID == "" && s.Action != Revoke:
			return nil, fmt.Errorf("%s: step %d: the plan names no organization", path, i+1)
		case seen[s.Identity()]:
			return nil, fmt.Errorf("%s: step %d: it repeats an earlier step", path, i+1)
		}
		seen[s.Identity()] = true
	}
	return file, nil
}

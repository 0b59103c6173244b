package plan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/limits"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/textfile"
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

// FileStep is a step with its sentence. That is for the reader: applying ignores it.
type FileStep struct {
	Summary string `json:"summary"`
	Step
	// WasDone is Step.Done.
	WasDone bool `json:"done,omitempty"`
}

// Save writes a plan to a file that only the user can read.
func (e *Engine) Save(path string, p *Plan) error {
	file := File{
		Format: planFormat, Host: e.Host, Org: p.Org, Title: p.Title, Purpose: p.Purpose, Subjects: p.Subjects, Stepless: p.stepless(),
		UndoOf: p.UndoOf, Partial: p.blocked, LeftOut: p.LeftOut, Gaps: p.Gaps,
		Created: e.Now().UTC().Truncate(time.Second), CreatedBy: e.Reader.Client.Credentials().String(), Steps: []FileStep{},
	}
	for _, s := range p.Steps {
		file.Steps = append(file.Steps, FileStep{Summary: s.sentenceWithSource(), Step: s, WasDone: s.Done})
	}
	return textfile.WritePrivate(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(file)
	})
}

func (s Step) sentenceWithSource() string {
	if s.Source == "" {
		return s.Sentence()
	}
	return s.Sentence() + ". " + s.Source
}

var planFile = textfile.Document[File, FileStep]{
	Format: planFormat, Limit: limits.Plan, List: "steps",
	Records: func(f *File) *[]FileStep { return &f.Steps },
	Check: func(number int, s FileStep) error {
		if err := s.validate(); err != nil {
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

// Check judges a saved plan against Atlas as it is now. It adds no step, and refuses
// the plan if a step would do more, or something else, than when it was saved.
// A Revoke step must first be replaced by one from RevokeToken, since no file holds a token.
func (e *Engine) Check(ctx context.Context, org models.Org, file *File) (*Plan, error) {
	if err := e.SamePlace("the plan", file.Host, file.Org, org); err != nil {
		return nil, err
	}
	draft := Plan{Title: file.Title, Purpose: file.Purpose, Subjects: file.Subjects, UndoOf: file.UndoOf, LeftOut: file.LeftOut, saved: true, savedGaps: file.Gaps, blocked: file.Partial}
	for _, s := range file.Steps {
		if s.Action == Revoke && s.token == nil {
			return nil, errors.New("the plan revokes a token that was not given")
		}
		s.Done = s.WasDone
		draft.Steps = append(draft.Steps, s.Step)
	}
	if file.Version == 1 {
		draft.inferPurpose()
	}
	draft.link()
	// A leaver whose steps the plan's reader has deleted is spared.
	draft.Subjects = sets.Without(draft.Subjects, sets.Without(draft.stepless(), file.Stepless))
	inv := e.read(ctx, access.New(org), &draft)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if file.Version == 1 {
		draft.completeStates(inv)
	}
	differences := draft.drift(inv)
	p, err := e.review(ctx, inv, draft)
	switch {
	case err == nil:
		p.Refusals = append(differences, p.Refusals...)
		// The file does not say what the undone run was for, and that run may be in another user's journal.
		if p.UndoOf != "" {
			p.LetsBackIn = p.letsBackIn()
		}
		return p, nil
	case len(differences) > 0:
		return nil, &RefusedError{differences}
	default:
		return nil, err
	}
}

// stepless returns the leavers who have no step.
func (p *Plan) stepless() []kind.Ref {
	if p.Purpose != Offboarding {
		return nil
	}
	hasStep := map[string]bool{}
	for _, s := range p.Steps {
		hasStep[s.serialKey()] = true
	}
	return slices.DeleteFunc(slices.Clone(p.Subjects), func(subject kind.Ref) bool { return hasStep[Step{Target: subject}.serialKey()] })
}

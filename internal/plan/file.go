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
	"github.com/atlas-access/atlas-access/internal/textfile"
	"github.com/atlas-access/atlas-access/models"
)

var planFormat = textfile.Format{Format: "atlas-access-plan", Version: 1}

// File is a saved plan.
type File struct {
	textfile.Format
	Host      string     `json:"host"`
	Org       models.Org `json:"org"`
	Title     string     `json:"title"`
	Created   time.Time  `json:"created"`
	CreatedBy string     `json:"createdBy"`
	UndoOf    string     `json:"undoOf,omitempty"`
	Steps     []FileStep `json:"steps"`
	LeftOut   []string   `json:"leftOut,omitempty"`
}

// FileStep is a step with its sentence. That is for the reader: applying ignores it.
type FileStep struct {
	Summary string `json:"summary"`
	Step
}

// Save writes a plan to a file that only the user can read.
func (e *Engine) Save(path string, p *Plan) error {
	file := File{
		Format: planFormat, Host: e.Host, Org: p.Org, Title: p.Title, UndoOf: p.UndoOf, LeftOut: p.LeftOut,
		Created: e.Now().UTC().Truncate(time.Second), CreatedBy: e.Reader.Client.Credentials().String(), Steps: []FileStep{},
	}
	for _, s := range p.Steps {
		file.Steps = append(file.Steps, FileStep{s.sentenceWithSource(), s})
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

// Load reads a saved plan and checks its form.
func Load(path string) (*File, error) {
	file, err := textfile.ReadJSON[File](path, planFormat)
	if err != nil {
		return nil, err
	}
	if file.Host == "" || file.Steps == nil {
		return nil, fmt.Errorf("%s: the plan needs a host and steps", path)
	}
	seen := map[string]bool{}
	for i, s := range file.Steps {
		err := s.validate()
		switch {
		case err != nil:
		case file.Org.ID == "" && s.Action != Revoke:
			err = errors.New("the plan names no organization")
		case seen[s.Identity()]:
			err = errors.New("it repeats an earlier step")
		}
		if err != nil {
			return nil, fmt.Errorf("%s: step %d: %w", path, i+1, err)
		}
		seen[s.Identity()] = true
	}
	return file, nil
}

// Check judges a saved plan against Atlas as it is now. It adds no step, and refuses
// the plan if a step would take away more than it would have when it was saved.
// A Revoke step must first be replaced by one from RevokeToken, since no file holds a token.
func (e *Engine) Check(ctx context.Context, org models.Org, file *File) (*Plan, error) {
	if err := e.SamePlace("the plan", file.Host, file.Org, org); err != nil {
		return nil, err
	}
	draft := Plan{Title: file.Title, UndoOf: file.UndoOf, LeftOut: file.LeftOut}
	for _, s := range file.Steps {
		if s.Action == Revoke && s.token == nil {
			return nil, errors.New("the plan revokes a token that was not given")
		}
		draft.Steps = append(draft.Steps, s.Step)
	}
	inv := e.read(ctx, access.New(org), draft.Steps)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var drift []string
	for i, s := range draft.Steps {
		if err := s.drift(inv); err != nil {
			drift = append(drift, fmt.Sprintf("Step %d no longer fits: %v.", i+1, err))
		}
	}
	p, err := e.judge(inv, draft)
	if err == nil {
		p.Refusals = append(drift, p.Refusals...)
	}
	return p, err
}

// drift says how Atlas differs from what the plan's reader was told.
func (s Step) drift(inv *access.Inventory) error {
	if s.Project.ID != "" && inv.HasProject(s.Project.ID) && inv.ProjectName(s.Project.ID) != s.Project.Name {
		return fmt.Errorf("project %s is %s, not %s", s.Project.ID, inv.ProjectName(s.Project.ID), s.Project.Name)
	}
	if team := inv.Find(access.Key{Kind: access.Team, ID: s.Team.ID}); team != nil && team.Name != s.Team.Name {
		return fmt.Errorf("team %s is %s, not %s", team.ID, team.Name, s.Team.Name)
	}
	live := s.find(inv)
	if live == nil || s.Action.Gives() {
		return nil
	}
	if err := s.mismatch(live, inv); err != nil {
		return err
	}
	if (s.Action == Delete || s.Action == Unassign) && s.stateOf(live, inv).exceeds(s.Prior) {
		return fmt.Errorf("%s has gained access since the plan was saved; make the plan again", s.Target.Label())
	}
	return nil
}

// exceeds reports whether the state holds anything that an earlier one did not.
func (s State) exceeds(earlier State) bool {
	for id, roles := range s.ProjectRoles {
		if len(except(roles, earlier.ProjectRoles[id])) > 0 {
			return true
		}
	}
	if s.DatabaseUser != nil && (earlier.DatabaseUser == nil || s.DatabaseUser.Auth != earlier.DatabaseUser.Auth ||
		len(except(s.DatabaseUser.Roles, earlier.DatabaseUser.Roles)) > 0) {
		return true
	}
	return len(except(s.OrgRoles, earlier.OrgRoles))+len(except(s.Members, earlier.Members))+len(except(s.UsedBy, earlier.UsedBy)) > 0 ||
		slices.ContainsFunc(s.Teams, func(team Named) bool {
			return !slices.ContainsFunc(earlier.Teams, func(old Named) bool { return old.ID == team.ID })
		})
}

// Package scope holds what the tabs of one project, or of the whole organization, share: the findings and
// the recent changes of access. Both are worked out behind the screen.
package scope

import (
	"cmp"
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/audit"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/respond"
	"github.com/atlas-access/atlas-access/ui/internal/list"
	"github.com/atlas-access/atlas-access/ui/internal/shell"
)

// Scope is a project or, for an empty ID, the whole organization.
type Scope struct {
	Host      shell.Host
	ProjectID string
	Options   audit.Options
	Marker    audit.Marker
	// Findings are those of a recent inventory, and never nil. A new audit is a new value.
	Findings *Findings
	// Activity is nil until it has been read.
	Activity *respond.Activity
	// StaffGaps are what could not be read when the roster in Options was compared with the members.
	StaffGaps []access.Gap

	reader  *access.Reader
	audited list.Tracker
	// auditBegan limits how often an audit starts while the inventory is being read.
	auditBegan time.Time
	auditing   bool
	// activityOf is one more than the host's count of refreshes when the activity was asked for.
	activityOf int
}

// Findings is the result of one audit.
type Findings struct {
	Open     []audit.Finding
	Groups   []audit.Group
	Silenced int
	// Of is the inventory that was judged.
	Of        list.Tracker
	bySubject map[kind.Key][]audit.Finding
}

// About returns the open findings about a principal, worst first.
func (f *Findings) About(p *kind.Principal) []audit.Finding { return f.bySubject[p.Key()] }

// New returns a scope of which nothing is known yet.
func New(host shell.Host, options audit.Options, projectID string) *Scope {
	reader := host.Org().Engine.Reader
	options.InUse = reader.Client.Credentials().Name()
	return &Scope{
		Host:      host,
		ProjectID: projectID,
		Options:   options,
		Marker:    audit.NewMarker(options),
		Findings:  &Findings{},
		reader:    reader,
	}
}

// View is the inventory as seen from the scope.
func (s *Scope) View() report.View { return shell.ViewOf(s.Host, s.ProjectID) }

// Name is the project's name, or else the organization's.
func (s *Scope) Name() string {
	return cmp.Or(s.Host.Inventory().ProjectName(s.ProjectID), s.Host.Inventory().Org.Name)
}

// Completeness says how complete the findings are, given the parts that they should rest on.
func (s *Scope) Completeness(parts []access.Part) list.Completeness {
	if !s.Findings.Of.Is(s.Host.Inventory()) {
		return list.StillReading
	}
	return list.CompletenessOf(s.Host.Inventory(), parts)
}

// Mark is the sign of Completeness, to follow a count of findings.
func (s *Scope) Mark(parts []access.Part) string { return s.Completeness(parts).Mark() }

type activityMsg struct {
	respond.Activity
	of int
}

// Update takes the messages of the screen that holds the scope.
func (s *Scope) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case shell.InventoryMsg:
		return s.audit()
	case *Findings:
		s.Findings = msg
		s.auditing = false
	case activityMsg:
		if msg.of == s.activityOf {
			s.Activity = &msg.Activity
		}
	}
	return nil
}

// audit starts an audit if the inventory has changed. Only one runs at a time.
func (s *Scope) audit() tea.Cmd {
	const whileLoading = 400 * time.Millisecond
	v := s.View()
	options := s.Options
	tooSoon := s.Host.Loading() && time.Since(s.auditBegan) < whileLoading
	if s.auditing || tooSoon {
		return nil
	}
	if !s.audited.Changed(v.Inventory) {
		return nil
	}

	s.auditing = true
	s.auditBegan = time.Now()
	found := &Findings{Of: s.audited, bySubject: map[kind.Key][]audit.Finding{}}
	return shell.Start(func(context.Context) tea.Msg {
		open, silenced := audit.Split(audit.Run(v.Inventory, v.ProjectID, options, v.Now))
		found.Open = open
		found.Groups = audit.Groups(open)
		found.Silenced = len(silenced)
		for _, f := range open {
			found.bySubject[f.Subject.Key()] = append(found.bySubject[f.Subject.Key()], f)
		}
		return found
	})
}

// HoldAgainst makes the findings say who is absent from a roster. gaps are what could not be searched for their work.
func (s *Scope) HoldAgainst(staff *audit.Staff, gaps []access.Gap) {
	s.Options.Staff = staff
	s.StaffGaps = gaps
	s.audited = list.Tracker{}
}

// ReadActivity reads the recent changes once the inventory is there, and again after each refresh.
func (s *Scope) ReadActivity() tea.Cmd {
	v := s.View()
	of := s.Host.Refreshes() + 1
	if s.activityOf == of || s.Host.Loading() {
		return nil
	}
	accounts := access.PartsFor(s.ProjectID, kind.ServiceAccount)
	if len(v.Missing(accounts)) > 0 {
		return nil
	}

	s.activityOf = of
	return shell.Start(func(ctx context.Context) tea.Msg {
		return activityMsg{Activity: respond.Recent(ctx, s.reader, v.Inventory, v.ProjectID, v.Now), of: of}
	})
}

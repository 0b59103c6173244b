package respond

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/internal/words"
)

// ErrWholeOrg is wrapped by the error for --project with a suspect whose cut is not limited to that project.
var ErrWholeOrg = errors.New("acts on the whole organization")

// identifyOne is Identify with the questions and checks of a containment. If a clue fits several principals, it asks for one.
func identifyOne(ctx context.Context, op Operator, orgs []company.Org, request Request) (Incidents, error) {
	op.Busy("Identifying")
	all, err := Identify(ctx, orgs, request.Clue)
	if several, ok := errors.AsType[*SeveralError](err); ok {
		all, err = askWhich(op, several)
	}
	if err != nil {
		return all, err
	}

	if request.Clue.ProjectID != "" && !all[0].concernsOneProject() {
		return nil, fmt.Errorf("containing %s %w", words.Clean(all[0].Label()), ErrWholeOrg)
	}
	for _, in := range all {
		in.replaceAccountsWithMCPConfigs(ctx)
	}
	return all, ctx.Err()
}

func askWhich(op Operator, several *SeveralError) (Incidents, error) {
	choice, err := op.Choose(Question{
		Intro:      report.Say(report.Heading, "", "Several principals match. Which one do you mean?"),
		Options:    several.Names(),
		Unanswered: several,
	})
	if err != nil {
		return nil, err
	}
	return several.Choose(choice), nil
}

// concernsOneProject reports whether --project has a meaning for the incident.
func (in *Incident) concernsOneProject() bool {
	isInProject := func(s *Suspect) bool { return s.Kind.Spec().Home == kind.InProject }
	isConnection := func(u Unmatched) bool { return u.Kind == leaks.ConnectionString }
	return slices.ContainsFunc(in.Suspects, isInProject) || slices.ContainsFunc(in.Unmatched, isConnection)
}

// replaceAccountsWithMCPConfigs replaces each suspect that is part of an MCP configuration with that configuration.
func (in *Incident) replaceAccountsWithMCPConfigs(ctx context.Context) {
	isAccount := func(s *Suspect) bool { return s.Holder.Kind == kind.ServiceAccount && s.Holder.Known() }
	if !slices.ContainsFunc(in.Suspects, isAccount) {
		return
	}
	parts := access.PartsFor("", kind.MCPConfig)
	in.Inventory = in.Org.Engine.Reader.Read(api.Urgent(ctx), in.Inventory, parts, nil)

	suspects := in.Suspects
	in.Suspects = nil
	for _, s := range suspects {
		config := kind.ManagerOf(in.Inventory, s.Holder.ID)
		if config != nil {
			evidence := s.Evidence + " Service account " + s.Holder.Name + " is part of this MCP configuration."
			manager := in.newSuspect(config, strings.TrimSpace(evidence))
			manager.Found = s.Found
			s = manager
		}
		in.add(s)
	}
}

package respond

import (
	"cmp"
	"time"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/report"
	"github.com/atlas-access/atlas-access/models"
)

// Action is an event in plain words.
type Action struct {
	Time    time.Time  `json:"time"`
	Actor   string     `json:"actor"`
	Address string     `json:"address"`
	Type    string     `json:"type"`
	Target  string     `json:"target"`
	Project kind.Named `json:"project,omitzero"`
	Group   Group      `json:"group"`
	// Sentence says who did what.
	Sentence string `json:"sentence"`
	// Review marks what only a person can judge: the groups Rights, Settings and Data.
	Review bool `json:"review"`
}

// actionOf describes an event. actor is empty where Atlas recorded none.
func actionOf(e models.Event, actor string, inv *access.Inventory) Action {
	a := Action{Time: e.Time, Actor: actor, Address: e.Address, Type: e.Type, Target: e.Target}
	group, description := describeEvent(e.Type, accountName(inv, e.Target), e.IPEntry)
	a.Group = group
	a.Review = group == Rights || group == Settings || group == Data
	a.Sentence = cmp.Or(accountName(inv, actor), "Someone whom Atlas did not record") + " " + description
	if e.ProjectID != "" {
		a.Project = kind.Named{ID: e.ProjectID, Name: inv.ProjectName(e.ProjectID)}
	}
	return a
}

// description is the sentence with its project.
func (a Action) description() string {
	if a.Project.ID == "" {
		return a.Sentence
	}
	return a.Sentence + " in " + a.Project.Name
}

// accountName returns the name that goes with a client ID, and anything else as it is.
func accountName(inv *access.Inventory, id string) string {
	account := inv.Find(kind.Key{Kind: kind.ServiceAccount, ID: id})
	if account != nil {
		return account.Name
	}
	return id
}

// Story is the sentence with its project and address.
func (a Action) Story() string {
	if a.Address == "" {
		return a.description()
	}
	return a.description() + ", from " + a.Address
}

// Tone sets apart what weakens the organization, or may have let data out.
func (a Action) Tone() report.Tone {
	switch a.Group {
	case Settings:
		return report.Warning
	case Data:
		return report.Bad
	default:
		return report.Plain
	}
}

// Concerns reports whether a principal did it, or it was done to that principal.
func (a Action) Concerns(p *kind.Principal) bool {
	if p.Parent != "" && p.Parent != a.Project.ID {
		return false
	}
	return p.Is(a.Actor) || p.Is(a.Target) || (p.Parent != "" && p.Name == a.Target)
}

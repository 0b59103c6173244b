package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
)

// followUpCommands are the commands that come back to the second plan. Each names what was cut and nothing
// wider: for a secret or a token, the name of its account would delete the account.
func (c *Contained) followUpCommands(since time.Time) []string {
	var commands []string
	for _, s := range c.Incident.Suspects {
		name := c.followUpName(s)
		from := since
		if !s.acts() || name == "" {
			continue
		}
		args := []string{"contain", name, "--include-related", "--kind", string(followUpKind(s))}
		if c.Incident.way == Quarantine {
			args = append(args, "--quarantine")
			if s.Kind == kind.Secret && s.Known() && s.Secret().Created.After(from) {
				from = s.Secret().Created
			}
		}
		command := c.Org.Command(append(args, "--since", words.Stamp(from))...)
		if name == "-" {
			command += "  # with the same token and secret"
		}
		commands = append(commands, command)
	}
	return sets.Distinct(commands)
}

func followUpKind(s *Suspect) kind.Kind {
	switch {
	case s.Kind.IsPerson():
		return kind.User
	case s.Kind == kind.APIKey:
		return kind.APIKey
	default:
		return kind.ServiceAccount
	}
}

// followUpName is empty where no name leads back to the suspect.
func (c *Contained) followUpName(s *Suspect) string {
	way := c.Incident.way
	switch {
	case s.Kind == kind.MCPConfig:
		return append(s.clientIDs(c.seen), "")[0]
	case s.Holder.Kind != kind.ServiceAccount:
		return s.Name
	case way == Quarantine:
		return s.Holder.ID
	case s.Kind == kind.Secret:
		return s.ID
	case way == Rotation:
		// A secret that has gone leads back to its account's trace, and cuts nothing. The oldest covers the most.
		gone := c.Incident.Inventory.Owned(kind.Secret, s.ID)
		if len(gone) == 0 {
			return ""
		}
		return slices.MinFunc(gone, func(a, b *kind.Principal) int { return a.Secret().Created.Compare(b.Secret().Created) }).ID
	case c.isKept(s):
		return "-"
	default:
		return s.ID
	}
}

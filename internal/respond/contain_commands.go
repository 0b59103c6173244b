package respond

import (
	"slices"
	"time"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/sets"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// followUpCommands are the commands that trace the suspects again and remove what they left. Each names exactly what
// was cut. For a leaked secret or token it must not name the account, because that command would delete the account.
func (c *Contained) followUpCommands(since time.Time) []string {
	var commands sets.Ordered[string]
	for _, s := range xslices.Filter(c.Incident.Suspects, (*Suspect).acts) {
		name := c.followUpName(s)
		if name == "" {
			continue
		}

		args := []string{"contain", name, "--include-related", "--kind", string(followUpKind(s))}
		from := since
		if c.Incident.way == Quarantine {
			args = append(args, "--quarantine")
			// This command names the account, so --since must leave out what the account did before the secret existed.
			if s.Kind == kind.Secret && s.Known() && s.Secret().Created.After(from) {
				from = s.Secret().Created
			}
		}

		command := c.Org.Command(append(args, "--since", words.Stamp(from))...)
		if name == standardInput {
			command += "  # with the same token and secret"
		}
		commands.Add(command)
	}
	return commands.Items
}

// standardInput is the argument with which contain reads a leaked text.
const standardInput = "-"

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

// followUpName returns the argument with which contain finds the suspect again. It is empty if there is none.
func (c *Contained) followUpName(s *Suspect) string {
	way := c.Incident.way
	switch {
	case s.Kind == kind.MCPConfig:
		ids := s.clientIDs(c.seen)
		if len(ids) == 0 {
			return ""
		}
		return ids[0]
	case s.Holder.Kind != kind.ServiceAccount:
		return s.Name
	case way == Quarantine:
		return s.Holder.ID
	case s.Kind == kind.Secret:
		return s.ID
	case way == Rotation:
		// The ID of a deleted secret traces its account and cuts nothing. The oldest secret covers the longest time.
		gone := c.Incident.Inventory.Owned(kind.Secret, s.ID)
		if len(gone) == 0 {
			return ""
		}
		byAge := func(a, b *kind.Principal) int { return a.Secret().Created.Compare(b.Secret().Created) }
		return slices.MinFunc(gone, byAge).ID
	case c.isKept(s):
		return standardInput
	default:
		return s.ID
	}
}

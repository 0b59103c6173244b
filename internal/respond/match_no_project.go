package respond

import (
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
)

const giveProject = "Give --project, or give only the user's name"

// explainNoProject says why a connection has no project. It says "not a cluster" only if the whole host could be read.
func (m *matcher) explainNoProject(c leaks.Candidate, reading leaks.Connection) matchResult {
	leaked := slices.ContainsFunc(c.Connections, func(r leaks.Connection) bool { return mayHaveLeaked(c, r) })
	unknown := func(cause string) matchResult {
		// A mask in place of the host may cover the user and the password too.
		maskMayHidePassword := reading.HostState == leaks.HostMasked && reading.User == "" && reading.Password != leaks.Placeholder
		if !leaked && !maskMayHidePassword {
			return matchResult{reason: cause + ", and it has no password", harmless: true}
		}
		return matchResult{reason: cause + ", so its project is not known. " + giveProject, open: true}
	}
	switch {
	case reading.ProjectID != "" && !m.Inventory.HasProject(reading.ProjectID):
		return matchResult{reason: "is for a project ID that is not in " + m.here, unrelated: reading.Uncertain, harmless: !leaked}
	case reading.HostState == leaks.HostMasked:
		return unknown("has a host that is masked or shortened")
	case reading.HostState == leaks.HostVariable:
		return unknown("has a variable or a placeholder in place of its host")
	case reading.HostState == leaks.HostUnreadable:
		return unknown("has no host that can be read")
	case !reading.HasPlace():
		return m.explainNoPlace(reading)
	case slices.ContainsFunc(reading.Hosts, m.isCutShort):
		return unknown("has a host that looks incomplete")
	case slices.ContainsFunc(reading.Hosts, m.hasTextAppended):
		return unknown("has a cluster's host with other text joined to its end")
	case reading.ProjectID != "":
		return unknown("has the ID of " + m.Inventory.ProjectName(reading.ProjectID) + " and a host that does not belong to that project")
	default:
		reason := "is for a host that is not a cluster of " + m.here +
			". If you know that the database user is yours, give --project, or give only the user's name"
		return matchResult{reason: reason, unrelated: reading.Uncertain}
	}
}

// explainNoPlace is for a password with no host and no project ID. Even the only user with that name is not cut,
// because the password may be for another database.
func (m *matcher) explainNoPlace(reading leaks.Connection) matchResult {
	if reading.User == "" {
		return matchResult{reason: "has no user, host or project ID that clearly belongs to it. Contain its user by name", open: true}
	}
	var result matchResult
	var projects []string
	for _, p := range m.Inventory.Named(kind.DatabaseUser, reading.User) {
		result.named = append(result.named, m.newSuspect(p, ""))
		projects = append(projects, m.Inventory.ProjectName(p.Parent))
	}
	if len(projects) == 0 {
		return matchResult{reason: "names no database user of " + m.here, unrelated: reading.Uncertain}
	}
	slices.Sort(projects)
	result.reason = "has no host or project ID that clearly belongs to it, so its project is not known. " +
		"A database user " + result.named[0].Name + " is in " + words.Some(slices.Compact(projects), 5) + ". " + giveProject
	result.open = true
	return result
}

// isCutShort reports a host that is the start of a cluster's host.
func (m *matcher) isCutShort(host string) bool {
	next, _ := slices.BinarySearch(m.hosts, host)
	return next < len(m.hosts) && strings.HasPrefix(m.hosts[next], host)
}

// hasTextAppended reports a cluster's host with one more word joined to it. With two more labels, it is another domain.
func (m *matcher) hasTextAppended(host string) bool {
	next, _ := slices.BinarySearch(m.hosts, host)
	if next == 0 {
		return false
	}
	rest, found := strings.CutPrefix(host, m.hosts[next-1])
	return found && strings.Count(rest, ".") < 2
}

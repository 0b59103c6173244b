package respond

import (
	"slices"

	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/leaks"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// basis is how the project of a connection is known.
type basis int

const (
	noProject basis = iota
	byHost
	byProjectID
	byFlag
	// hostAndIDDiffer means that the host is of one project, and the ID beside it is of another.
	hostAndIDDiffer
)

// location is one reading of a connection string, with the projects that it is for.
type location struct {
	leaks.Connection
	projects []string
	basis    basis
}

// userParts returns the listings of database users in which a connection string is looked for.
func (m *matcher) userParts(c leaks.Candidate) []access.Part {
	if c.Kind != leaks.ConnectionString {
		return nil
	}
	at := m.locate(c)
	if at.basis == noProject && !at.HasPlace() && at.User != "" {
		return access.PartsFor("", kind.DatabaseUser)
	}
	return xslices.Map(at.projects, func(id string) access.Part { return access.Part{Kind: kind.DatabaseUser, Scope: id} })
}

// locate finds the project of a connection: by its host, else by a project ID in the text, else by --project.
func (m *matcher) locate(c leaks.Candidate) location {
	for _, reading := range c.Connections {
		var projects []string
		for _, host := range reading.Hosts {
			projects = append(projects, m.projectsByHost[host]...)
		}
		if len(projects) == 0 {
			continue
		}
		slices.Sort(projects)
		at := location{Connection: reading, projects: slices.Compact(projects), basis: byHost}
		if reading.ProjectID != "" && !slices.Contains(projects, reading.ProjectID) {
			at.basis = hostAndIDDiffer
		}
		return at
	}

	at := location{Connection: c.Connections[0]}
	switch {
	case len(at.Hosts) == 0 && m.Inventory.HasProject(at.ProjectID):
		at.projects = []string{at.ProjectID}
		at.basis = byProjectID
	case m.clue.ProjectID != "" && (at.ProjectID == "" || at.ProjectID == m.clue.ProjectID):
		at.projects = []string{m.clue.ProjectID}
		at.basis = byFlag
	}
	return at
}

func (m *matcher) matchConnection(c leaks.Candidate) matchResult {
	at := m.locate(c)
	if at.basis == noProject {
		return m.explainNoProject(c, at.Connection)
	}
	result := m.matchUser(c, at)
	result.located = true
	return result
}

func (m *matcher) matchUser(c leaks.Candidate, at location) matchResult {
	where := words.List(xslices.Map(at.projects, m.Inventory.ProjectName))
	switch {
	case at.AWS && at.Password == leaks.RealPassword:
		reason := "contains an AWS access key for " + where + ". Atlas does not show whose key it is: deactivate the key in AWS"
		return matchResult{reason: reason, open: true}
	case at.User == "":
		reason := "does not show a user name. If a password for " + where + " leaked too, contain the password's user by name"
		return matchResult{reason: reason, open: at.basis != byFlag || at.Password >= leaks.DoubtfulPassword}
	}

	authDB := at.AuthDB
	if !at.AuthDBStated && m.clue.AuthDB != "" {
		authDB = m.clue.AuthDB
	}
	var users []*kind.Principal
	for _, id := range at.projects {
		users = append(users, m.Inventory.Owned(kind.DatabaseUser, id)...)
	}
	fits := func(p *kind.Principal) bool { return p.Name == at.User && (authDB == "" || p.AuthDB() == authDB) }
	result := m.among(users, fits, at.evidence(), "names no database user of "+where)
	if len(result.suspects) == 0 {
		result.unrelated = at.Uncertain
		result.harmless = !mayHaveLeaked(c, at.Connection)
		result.open = at.basis == hostAndIDDiffer && !result.harmless
		return result
	}

	notCut, found := m.reasonNotToCut(c, at, result.suspects)
	if found {
		return notCut
	}
	return result
}

func (at location) evidence() string {
	switch at.basis {
	case byProjectID:
		return "The text has this user's name, a password and the ID of its project."
	case byFlag:
		return "The text has this user's name and a password. The text does not show the project, so the project that you gave is used."
	default:
		return "The text has this user's name, a password and a cluster of its project."
	}
}

// mayHaveLeaked reports whether a password is in the text, may be, or was in the file that a scanner read.
func mayHaveLeaked(c leaks.Candidate, reading leaks.Connection) bool {
	return reading.Password >= leaks.DoubtfulPassword || (reading.Password == leaks.MaskedPassword && c.Reported)
}

// reasonNotToCut reports whether the users that a connection names must only be listed, and why.
// Deleting a database user cannot be undone, so a user is cut only if its real password leaked.
func (m *matcher) reasonNotToCut(c leaks.Candidate, at location, users []*Suspect) (result matchResult, found bool) {
	var cause string
	harmless := false
	switch {
	case !slices.ContainsFunc(users, hasPassword):
		cause = "that user signs in without a password. If its certificate or key leaked"
		harmless = true
	case at.Password == leaks.DoubtfulPassword:
		cause = "the password may be an example, a variable or partly masked. If the real password leaked"
	case at.Password == leaks.MaskedPassword && c.Reported:
		cause = "the scanner has masked the password. If the file has the real password"
	case at.Password == leaks.NoPassword:
		cause = "the text shows no password for that user. If the password leaked in another way"
		harmless = true
	case at.Password != leaks.RealPassword:
		cause = "the password is a placeholder. If the password leaked in another way"
		harmless = true
	case at.Uncertain:
		cause = "the password may be for a service other than MongoDB. If the password belongs to that user"
	case at.basis == hostAndIDDiffer:
		cause = "the host and the project ID belong to different projects. If the password belongs to that user"
	default:
		return matchResult{}, false
	}

	names := xslices.Map(users, func(s *Suspect) string { return m.Inventory.Identify(s.Principal) })
	reason := "names " + words.Some(names, 3) + ", which is not cut: " + cause + ", contain the user by name"
	return matchResult{reason: reason, open: !harmless, harmless: harmless, named: users}, true
}

// hasPassword is true of an LDAP user too, whose password the directory checks.
func hasPassword(s *Suspect) bool {
	auth := s.DatabaseUser().Auth
	return auth.Password() || auth.LDAP != ""
}

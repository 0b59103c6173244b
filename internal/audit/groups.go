package audit

import (
	"cmp"
	"slices"
)

// Group is the findings of one rule, highest first.
type Group struct {
	Rule string
	// Title names what the rule finds, and Reason says why that matters. Together they fit a line of 80 columns.
	Title, Reason string
	Findings      []Finding
}

// Level is that of the group's worst finding.
func (g Group) Level() Level { return g.Findings[0].Level }

// Groups sorts findings, which come highest first, by rule. The worst rule comes first, and among equals the first in rules.
func Groups(findings []Finding) []Group {
	byRule := map[string][]Finding{}
	for _, f := range findings {
		byRule[f.Rule] = append(byRule[f.Rule], f)
	}
	var groups []Group
	for _, r := range rules {
		found := byRule[r.name]
		if found != nil {
			groups = append(groups, Group{Rule: r.name, Title: r.title, Reason: r.reason, Findings: found})
		}
	}
	slices.SortStableFunc(groups, func(a, b Group) int { return cmp.Compare(a.Level().Rank(), b.Level().Rank()) })
	return groups
}

// rule is a sort of finding.
type rule struct{ name, title, reason string }

// rules is in the order in which they matter.
var rules []rule

func define(name, title, reason string) rule {
	r := rule{name: name, title: title, reason: reason}
	rules = append(rules, r)
	return r
}

// The names of the rules that the console leads to.
const (
	OpenProject = "open-project"
	NotInRoster = "not-in-roster"
)

var (
	notInRoster          = define(NotInRoster, "Not on the roster", "They may no longer work for you.")
	openProject          = define(OpenProject, "Open to the internet", "Anyone can try a password.")
	ownerCredential      = define("owner-credential", "Owner credentials", "A leak gives full control.")
	ssoOwner             = define("sso-owner", "Owners by single sign-on", "The identity provider sets owners.")
	staleUser            = define("stale-user", "Stale user accounts", "Misuse may go unnoticed.")
	outsideDomain        = define("outside-domain", "Outside addresses", "You do not control their e-mail.")
	notInRosterDBUser    = define("not-in-roster-db-user", "Database users of non-staff", "Non-staff may still sign in.")
	notInRosterKey       = define("not-in-roster-key", "Keys made by non-staff", "Their makers may know the secret.")
	ownerMCPConfig       = define("owner-mcp-config", "AI agents that are owners", "An agent can change anything.")
	broadDBUser          = define("broad-db-user", "Broad database users", "They can access every database.")
	unusedKey            = define("unused-key", "Unused keys", "They are unused, but still work.")
	openKey              = define("open-key", "Keys that work from anywhere", "Anyone can use a leaked key.")
	openAccount          = define("open-account", "Open service accounts", "They work from any address.")
	openMCPConfig        = define("open-mcp-config", "Open MCP configurations", "They work from any address.")
	orphanDBUser         = define("orphan-db-user", "Orphaned database users", "They are named after non-members.")
	unusedSecret         = define("unused-secret", "Unused secrets", "They are unused, but still work.")
	staleAIKey           = define("stale-ai-key", "Unused AI model keys", "They are unused, but still work.")
	wideIPEntry          = define("wide-ip-entry", "Very wide IP entries", "They allow many unknown addresses.")
	secondFactorOptional = define("second-factor-optional", "Second factor is optional", "A password is enough to sign in.")
	accessListOptional   = define("access-list-optional", "Access lists are optional", "A new key works from anywhere.")
	singleOwner          = define("single-owner", "Only one owner", "No other owner can take over.")
	manyOwners           = define("many-owners", "Many owners", "Each owner has full control.")
	oldInvitation        = define("old-invitation", "Old invitations", "They can still be accepted.")
	longSecret           = define("long-secret", "Long-lived secrets", "A leak stays dangerous for longer.")
	longSecretLifetime   = define("long-secret-lifetime", "Long-lived secrets allowed", "A leak can stay dangerous.")
	noSecurityContact    = define("no-security-contact", "No security contact", "MongoDB has nobody to warn.")
	unknownSignIn        = define("unknown-sign-in", "Unknown last sign-in", "These accounts may be stale.")
	unknownSecretUse     = define("unknown-secret-use", "Old secrets of unknown use", "They may be unused.")
	unknownAIKeyUse      = define("unknown-ai-key-use", "Old AI keys of unknown use", "They may be unused.")
	redundantRole        = define("redundant-role", "Redundant roles", "A team already gives these roles.")
	expiredSecret        = define("expired-secret", "Expired secrets", "They no longer work.")
	lapsedInvitation     = define("lapsed-invitation", "Lapsed invitations", "They can no longer be accepted.")
	emptyTeam            = define("empty-team", "Empty teams", "A new member gets the team's roles.")
	unusedDBRole         = define("unused-db-role", "Unused custom roles", "Nobody has these roles.")
)

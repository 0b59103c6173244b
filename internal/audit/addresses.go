package audit

import (
	"net/netip"
	"slices"

	"github.com/atlas-access/atlas-access/internal/ipranges"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
	"github.com/atlas-access/atlas-access/models"
)

// The rules on the addresses that an IP access list admits.

// mostBlocks is how many blocks a finding names.
const mostBlocks = 5

func blockOf(entry *kind.Principal) netip.Prefix { return entry.IPEntry().Block() }

func nameBlocks(blocks []netip.Prefix) string {
	return words.Some(xslices.Map(blocks, netip.Prefix.String), mostBlocks)
}

func (a *auditor) openProjects() {
	seen := map[string]bool{}
	for _, entry := range a.inv.In(kind.IPEntry, a.projectID) {
		if !seen[entry.Parent] {
			seen[entry.Parent] = true
			a.openProject(a.inv.Owned(kind.IPEntry, entry.Parent))
		}
	}
}

// openProject judges the entries of one project.
func (a *auditor) openProject(entries []*kind.Principal) {
	list := xslices.Map(entries, blockOf)
	// An entry that is open by itself must not make the others look worse.
	together := ipranges.Opening(slices.DeleteFunc(slices.Clone(list), ipranges.IsOpen))
	hasNarrow := slices.ContainsFunc(list, func(block netip.Prefix) bool {
		return !ipranges.IsWide(block) && !slices.Contains(together, block)
	})
	for _, entry := range entries {
		r := openProject
		level := High
		var evidence string
		block := blockOf(entry)
		switch {
		case ipranges.IsOpen(block):
			evidence = "This entry opens the project's clusters to the internet."
		case slices.Contains(together, block):
			evidence = "Together, " + nameBlocks(together) + " open the project's clusters to the internet."
		case ipranges.IsWide(block):
			r = wideIPEntry
			level = Medium
			evidence = "This entry opens the project's clusters to a very wide block of addresses."
		default:
			continue
		}
		if hasNarrow {
			a.report(r, level, entry, evidence+" Check that the other entries cover your applications.", remove(entry))
		} else {
			a.report(r, level, entry, evidence+" The project has no narrower entry, so first add your applications' addresses.")
		}
	}
}

// openCredentials finds the credentials that have an access list, and work from anywhere all the same.
func (a *auditor) openCredentials() {
	for _, key := range a.inv.In(kind.APIKey, a.projectID) {
		a.openCredential(openKey, key, a.inv.Owned(kind.KeyIPEntry, key.ID))
	}
	for _, account := range a.ownAccounts() {
		a.openCredential(openAccount, account, a.inv.Owned(kind.AccountIPEntry, account.ID))
	}
	for _, config := range a.inv.In(kind.MCPConfig, a.projectID) {
		opening := ipranges.Opening(xslices.Map(config.MCPConfig().Addresses, parseBlock))
		if len(opening) > 0 {
			a.reportRaised(openMCPConfig, Medium, config, openList(opening)+" Give the list narrower entries in Atlas.")
		}
	}
}

func (a *auditor) openCredential(r rule, credential *kind.Principal, entries []*kind.Principal) {
	opening := ipranges.Opening(xslices.Map(entries, blockOf))
	if len(opening) == 0 {
		return
	}
	if len(opening) == len(entries) {
		// An empty list admits every address too.
		a.reportRaised(r, Medium, credential, openList(opening)+" It has no narrower entry, so first add the addresses that need access.")
		return
	}
	var fix []plan.Step
	for _, entry := range entries {
		if slices.Contains(opening, blockOf(entry)) {
			fix = append(fix, remove(entry))
		}
	}
	a.reportRaised(r, Medium, credential, openList(opening)+" Check that the other entries cover the addresses that need access.", fix...)
}

func openList(opening []netip.Prefix) string {
	return "Its access list is open to the internet through " + nameBlocks(opening) + "."
}

func parseBlock(text string) netip.Prefix {
	address, _ := models.ParseIPEntry(text)
	return models.IPEntry{Address: address}.Block()
}

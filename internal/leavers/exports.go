package leavers

import (
	"github.com/atlas-access/atlas-access/internal/textnorm"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// export is the shape in which one system saves its people. Headings are compared without regard to case.
// Paging is not here: paging.go finds it for every JSON file.
type export struct {
	name string
	// signs are the headings that tell the export from others. It must have its status and an address too.
	signs []string
	// addresses are the person's own, the main one first. aliases are more of theirs, perhaps several to a cell.
	addresses, aliases []string
	status             string
	// stays and left are the values of the status.
	stays, left []string
	// deletionMarks are the columns in which any value but "false" means that the account was deleted or archived.
	deletionMarks            []string
	leavingDates, startDates []string
}

var exports = []export{
	{
		name:      "a Google Workspace user list",
		signs:     []string{"First Name [Required]"},
		addresses: []string{"Email Address [Required]"},
		aliases:   []string{"Work Secondary Email"},
		status:    "Status [READ ONLY]",
		stays:     []string{"Active"},
		left:      []string{"Suspended", "Archived"},
	},
	{
		name:          "Google Workspace users from GAM or the API",
		addresses:     []string{"primaryEmail"},
		aliases:       []string{"aliases", "nonEditableAliases"},
		status:        "suspended",
		stays:         []string{"False"},
		left:          []string{"True"},
		deletionMarks: []string{"archived", "deletionTime"},
	},
	{
		name:          "Microsoft Entra users",
		signs:         []string{"userPrincipalName"},
		addresses:     []string{"userPrincipalName", "mail"},
		aliases:       []string{"proxyAddresses", "otherMails", "alternateEmailAddress"},
		status:        "accountEnabled",
		stays:         []string{"True"},
		left:          []string{"False"},
		deletionMarks: []string{"deletedDateTime"},
		leavingDates:  []string{"employeeLeaveDateTime"},
		startDates:    []string{"employeeHireDate"},
	},
	{
		name:          "a Microsoft 365 user list",
		addresses:     []string{"User principal name"},
		aliases:       []string{"Proxy addresses"},
		status:        "Block credential",
		stays:         []string{"False"},
		left:          []string{"True"},
		deletionMarks: []string{"Soft deletion time stamp"},
	},
	{
		name:         "Active Directory users from Get-ADUser",
		signs:        []string{"DistinguishedName", "SamAccountName"},
		addresses:    []string{"UserPrincipalName", "EmailAddress", "mail"},
		aliases:      []string{"proxyAddresses"},
		status:       "Enabled",
		stays:        []string{"True"},
		left:         []string{"False"},
		leavingDates: []string{"AccountExpirationDate"},
	},
	{
		name:      "an Okta user report",
		signs:     []string{"Activation Date", "Authentication Source"},
		addresses: []string{"Login", "Primary Email"},
		status:    "Status",
		stays:     []string{"ACTIVE", "PASSWORD_EXPIRED", "LOCKED_OUT", "RECOVERY", "PROVISIONED", "STAGED"},
		left:      []string{"DEPROVISIONED", "SUSPENDED"},
	},
	{
		name:      "OneLogin users",
		signs:     []string{"invalid_login_attempts", "activated_at"},
		addresses: []string{"email", "username"},
		// 2 is suspended. The others are active, locked, or waiting for a password or an activation.
		status: "status",
		stays:  []string{"0", "1", "3", "4", "5", "7", "8"},
		left:   []string{"2"},
	},
	{
		name:         "a BambooHR report",
		signs:        []string{"Employee #", "Employment Status"},
		addresses:    []string{"Work Email"},
		status:       "Status",
		stays:        []string{"Active"},
		left:         []string{"Inactive"},
		leavingDates: []string{"Termination Date"},
		startDates:   []string{"Hire Date"},
	},
	{
		name:         "a Workday report",
		addresses:    []string{"primaryWorkEmail"},
		status:       "Active_Status",
		stays:        []string{"1"},
		left:         []string{"0"},
		leavingDates: []string{"Termination_Date"},
		startDates:   []string{"Start_Date"},
	},
	{
		name:         "Personio employees",
		addresses:    []string{"attributes.email.value"},
		status:       "attributes.status.value",
		stays:        []string{"active", "leave", "onboarding"},
		left:         []string{"inactive"},
		leavingDates: []string{"attributes.termination_date.value", "attributes.last_working_day.value"},
		startDates:   []string{"attributes.hire_date.value"},
	},
	{
		name:      "HiBob employees",
		addresses: []string{"email"},
		// HiBob's "internal.status" is Inactive for someone on leave too.
		status:       "internal.lifecycleStatus",
		stays:        []string{"employed", "hired", "leave", "parental leave", "garden leave"},
		left:         []string{"terminated"},
		leavingDates: []string{"internal.terminationDate"},
		startDates:   []string{"work.startDate"},
	},
	{
		name:         "an ADP report",
		addresses:    []string{"Work Contact: Work Email"},
		status:       "Position Status",
		stays:        []string{"Active", "Leave"},
		left:         []string{"Terminated", "Retired", "Deceased"},
		leavingDates: []string{"Termination Date"},
		startDates:   []string{"Hire Date", "Rehire Date"},
	},
	{
		name:      "a Slack member list",
		signs:     []string{"billing-active", "userid"},
		addresses: []string{"email"},
		status:    "status",
		stays:     []string{"Member", "Admin", "Owner", "Primary Owner", "Multi-Channel Guest", "Single-Channel Guest", "Bot"},
		left:      []string{"Deactivated"},
	},
	{
		name:      "SCIM users",
		signs:     []string{"schemas", "userName"},
		addresses: []string{"userName"},
		aliases:   []string{"emails.value"},
		status:    "active",
		stays:     []string{"true"},
		left:      []string{"false"},
	},
}

func (e export) isKnown() bool { return e.name != "" }

// recognise returns the known export that a table is, or the zero export.
func recognise(headings []string, addressColumns []*column) export {
	has := func(heading string) bool { return isAmong(heading, headings) }
	for _, e := range exports {
		hasAddresses := len(columnsHeaded(addressColumns, e.addresses)) > 0
		if hasAddresses && has(e.status) && xslices.All(e.signs, has) {
			return e
		}
	}
	return export{}
}

// columnsHeaded returns the columns that have one of the headings, in the order of the headings.
func columnsHeaded(columns []*column, headings []string) []*column {
	var found []*column
	for _, heading := range headings {
		found = append(found, xslices.Filter(columns, func(c *column) bool { return textnorm.Equal(c.heading, heading) })...)
	}
	return found
}

package ui

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/access"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/company"
	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// inCompany opens the console with a key of Northwind's. One more profile has Woodgrove Bank on another host, and one is broken.
func inCompany(t *testing.T, options Options) (u *user, bank *atlastest.Atlas) {
	only := func(i int) *atlastest.Atlas {
		world := sandbox.Demo(time.Now())
		world.Orgs = world.Orgs[i : i+1]
		return atlastest.Start(t, world, sandbox.Options{})
	}
	bank = only(2)
	options.Logins = company.Logins{InUse: company.Login{Source: "profile main"}, Others: []string{"profile bank", "profile old"}}
	options.Logins.All = func(context.Context) []company.Login {
		main := *u.engine
		other := main
		other.Reader = &access.Reader{Client: bank.Client(atlastest.Key)}
		other.Host = "bank"
		main.AllOrgs = true
		other.AllOrgs = true
		return []company.Login{
			{Source: "profile main", Engine: &main},
			{Source: "profile bank", Engine: &other},
			{Source: "profile old", Err: errors.New("the profile has no credential")},
		}
	}
	u = startOn(t, only(0), atlastest.Key, options)
	return u, bank
}

func TestThePickerOpensAnOrganizationWithItsOwnProfile(t *testing.T) {
	u, bank := inCompany(t, Options{})
	u.sees("Northwind profile main", "Woodgrove Bank profile bank", "Could not sign in with profile old")
	u.goesTo("Woodgrove").presses("enter").sees("ledger")
	u.presses("enter").waits().presses("1").goesTo("dana@").presses("d").confirmsByWord().changed()
	assert.Equal(t, []string{"- user dana@example.com"}, bank.Changes())
}

func TestThePickerOffersAProfileThatCanDoMoreAndTheOpenTabFollowsItsRuns(t *testing.T) {
	var u *user
	logins := company.Logins{InUse: company.Login{Source: "profile reader"}, Others: []string{"profile labs"}}
	logins.All = func(context.Context) []company.Login {
		labs := *u.engine
		key := api.Credentials{PublicKey: sandbox.LabsPublicKey, PrivateKey: sandbox.LabsPrivateKey}
		labs.Reader = &access.Reader{Client: u.Client(key)}
		labs.AllOrgs = true
		return []company.Login{{Source: "profile reader", Engine: u.engine}, {Source: "profile labs", Engine: &labs}}
	}
	u = start(t, atlastest.Key, Options{Logins: logins})
	u.sees("Wingtip Labs profile reader", "Wingtip Labs profile labs").waits().goesTo("Wingtip Labs profile reader")
	u.presses("enter").waits().presses("enter").waits()
	for range 20 {
		u.presses("ctrl+r").waits()
	}
	u.presses("3", "o").types("sam@example.com").presses("tab", "tab", " ", "enter").confirmsByWord()
	u.presses("esc", "1").waits().doesNotSee("sam@")
	u.presses("u").confirms().presses("esc").waits().sees("sam@example.com")
}

func TestOpeningOneOrganizationContactsNoOtherProfile(t *testing.T) {
	u, bank := inCompany(t, Options{Project: prod})
	u.sees("› " + prod).waits()
	assert.Empty(t, bank.Requests())
	u.presses("esc", "esc").sees("Woodgrove Bank")
}

func TestOffboardingInAllOrganizationsIsOneConfirmationAndARunInEach(t *testing.T) {
	u, bank := inCompany(t, Options{Project: prod})
	u.sees("› "+prod).waits().presses("3", "o").types("dana@example.com").presses("tab", "tab", " ", "enter")
	u.sees("loadtest").presses("enter").sees("3 steps in 2 organizations")
	u.confirmsByWord().sees("Coverage: checked 2 organizations", "profile old, which could not sign in")
	assert.Nil(t, u.Org().User("dana@example.com"))
	assert.Equal(t, []string{"- user dana@example.com"}, bank.Changes())

	u.presses("esc", "h").sees("Woodgrove Bank")
	u.goesTo("Woodgrove Bank").presses("u").confirms().presses("esc").sees("undone: 1 removed Woodgrove Bank")
	assert.NotNil(t, bank.Org().User("dana@example.com"))
	assert.Nil(t, u.Org().User("dana@example.com"))
}

func TestAPlanThatNoLongerFitsInOneOrganizationStopsAll(t *testing.T) {
	u, bank := inCompany(t, Options{})
	u.waits().presses("o").types("dana@example.com").presses("enter").sees("loadtest").presses("enter").sees("Type remove")
	bank.EditOrg(func(o *sandbox.Org) { o.User("dana@example.com").Roles[sandbox.InOrg] = []string{"ORG_OWNER"} })
	u.types("remove").presses("enter").sees("This is the new plan. Woodgrove Bank: ")
	assert.Empty(t, append(u.Writes(), bank.Writes()...))
}

func TestAnOffboardingFromOneOrganizationOffersTheOthers(t *testing.T) {
	u, bank := inCompany(t, Options{Project: prod})
	u.sees("› " + prod).waits().goesTo("dana@").presses("o").sees("loadtest")
	u.presses("enter").confirmsByWord()
	u.sees("Not checked: any organization of profile bank and profile old", "enter offboard in all organizations")
	assert.Empty(t, bank.Requests())
	u.presses("enter").sees("Evidence").presses("enter").sees("In Woodgrove Bank: 1 step").confirmsByWord()
	assert.Equal(t, []string{"- user dana@example.com"}, bank.Changes())
}

func TestContainingFromThePickerFindsTheOrganization(t *testing.T) {
	u, bank := inCompany(t, Options{})
	u.waits().presses("c").sees("in all organizations")
	u.types("ledger-app").presses("enter").sees("In Woodgrove Bank")
	u.presses("enter").confirmsByWord().changed()
	assert.Equal(t, []string{"- db-user admin/ledger-app ledger"}, bank.Changes())
}

func writeRoster(t *testing.T, u *user) string {
	text := "Email,Status\n"
	for _, member := range u.Org().Users {
		status := "Active"
		if member.Email == "dana@example.com" {
			status = "Terminated"
		}
		text += member.Email + "," + status + "\n"
	}
	path := filepath.Join(t.TempDir(), "staff.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestARosterAddsFindingsWhoseFixIsTheOffboarding(t *testing.T) {
	u := wholeOrg(t)
	u.presses("R").pastes(writeRoster(t, u)).presses("enter").sees("Who is on the staff?")
	u.goesTo(`"Active"`).presses("enter").sees("Compared with staff.csv", "Not on the roster").waits()
	u.goesTo("dana@example.com user").presses("d").sees("2 steps")
	u.confirmsByWord().changed("- invite dana@example.com analytics", "- user dana@example.com")
}

func TestThePlanRepeatsTheDoubtsAboutARoster(t *testing.T) {
	path := filepath.Join(t.TempDir(), "few.txt")
	require.NoError(t, os.WriteFile(path, []byte("ada@example.com\neli.new@example.com\n"), 0o600))
	u := wholeOrg(t)
	u.presses("R").pastes(path).presses("enter").sees("Warning: few.txt is probably the wrong file").waits()
	u.goesTo("eli@example.com").presses("d")
	u.sees("from a roster that is probably wrong", "The roster has eli.new@example.com, which may be the same person")
}

func TestFramesOfTheWholeCompany(t *testing.T) {
	atBothSizes(t, func(t *testing.T, size tea.WindowSizeMsg) {
		u := posing(t, sandbox.Demo, size, Options{})
		u.presses("o").poses("all-offboard")
		u.types("dana@example.com").presses("enter").sees("loadtest")
		u.presses("enter").sees("Type remove").poses("all-confirm")
		u.confirmsByWord().poses("all-result")

		u = posing(t, sandbox.Demo, size, Options{}).presses("enter").waits().presses("enter").waits()
		u.presses("R").poses("roster").pastes(writeRoster(t, u)).presses("enter").sees("Who is on")
		u.poses("roster-rows").goesTo(`"Active"`).presses("enter").sees("Not on the roster").waits()
		u.goesTo("dana@example.com user").poses("roster-findings")
	})
}

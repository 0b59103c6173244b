package plan_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/words"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

// ipList is one of the demo's access lists.
type ipList struct {
	kind    kind.Kind
	owner   string
	parent  func(*sandbox.Org) string
	entries func(*sandbox.Org) *[]sandbox.AccessEntry
}

const autoscalerID = "mdb_sa_id_46760ae341ec3f7cbe4f84e2"

var (
	projectList = ipList{
		kind: kind.IPEntry, owner: "project payments-prod",
		parent:  func(*sandbox.Org) string { return prod },
		entries: func(o *sandbox.Org) *[]sandbox.AccessEntry { return &o.Project(prod).AccessList },
	}
	keyList = ipList{
		kind: kind.KeyIPEntry, owner: "API key grafanak",
		parent:  func(o *sandbox.Org) string { return o.Key("grafanak").ID },
		entries: func(o *sandbox.Org) *[]sandbox.AccessEntry { return &o.Key("grafanak").AccessList },
	}
	accountList = ipList{
		kind: kind.AccountIPEntry, owner: "service account autoscaler",
		parent:  func(*sandbox.Org) string { return autoscalerID },
		entries: func(o *sandbox.Org) *[]sandbox.AccessEntry { return &o.Account(autoscalerID).AccessList },
	}
)

func (l ipList) holding(blocks string) func(*sandbox.Org) {
	return func(o *sandbox.Org) {
		*l.entries(o) = xslices.Map(strings.Fields(blocks), func(block string) sandbox.AccessEntry {
			return sandbox.AccessEntry{CIDR: block, Created: time.Now().UTC().Truncate(time.Second)}
		})
	}
}

func (l ipList) removal(r *rig, block string) plan.Step {
	name, _ := l.kind.Spell(block)
	return plan.Remove(kind.Ref{Kind: l.kind, ID: block, Name: name, Parent: l.parent(r.Org())}, "")
}

func TestAnAddressThatIsStillAdmittedIsLeftAndCanBeClosed(t *testing.T) {
	const office = "198.51.100.0/24"
	for _, c := range []struct {
		removed, beside string
		left            []string
	}{
		{"203.0.113.7/32", "203.0.113.0/24", []string{"IP entry 203.0.113.0/24 of OWNER still admits 203.0.113.7."}},
		{"2001:db8:7::/48", "2001:db8::/32", []string{"IP entry 2001:db8::/32 of OWNER still admits 2001:db8:7::/48."}},
		{"0.0.0.0/0", "0.0.0.0/1 128.0.0.0/1", []string{
			"IP entry 0.0.0.0/1 of OWNER still admits all of 0.0.0.0/0, together with other entries.",
			"IP entry 128.0.0.0/1 of OWNER still admits all of 0.0.0.0/0, together with other entries.",
		}},
		{"0.0.0.0/0", "0.0.0.0/1", []string{"IP entry 0.0.0.0/1 of OWNER still admits a large part of 0.0.0.0/0."}},
		{"0.0.0.0/0", "10.0.0.0/8", nil},
		{"203.0.113.7/32", "203.0.113.8/29 ::/0", nil},
	} {
		for _, list := range []ipList{projectList, keyList, accountList} {
			if list.owner != projectList.owner && strings.Contains(c.removed, ":") {
				continue // The API description wrongly rejects the path of an IPv6 block in a credential's list.
			}
			r := newRig(t, atlastest.Key, list.holding(c.removed+" "+c.beside+" "+office))
			want := xslices.Map(c.left, func(text string) string { return strings.Replace(text, "OWNER", list.owner, 1) })
			p := r.prepare(list.removal(r, c.removed))
			assert.Equal(t, want, texts(p.Left))
			run := r.apply(p)
			require.Equal(t, want, texts(run.Left))
			if len(want) == 0 {
				continue
			}
			var closing []plan.Step
			for _, l := range run.Left {
				closing = append(closing, l.Close...)
			}
			assert.Empty(t, r.do(closing...).Left)
			require.Len(t, *list.entries(r.Org()), 1)
			assert.Equal(t, office, (*list.entries(r.Org()))[0].CIDR)
		}
	}
}

func TestEntriesThatGoTogetherLeaveNothingAndShareALeftover(t *testing.T) {
	r := newRig(t, atlastest.Key, projectList.holding("203.0.113.7/32 203.0.113.8/32 203.0.113.0/24"))
	steps := []plan.Step{projectList.removal(r, "203.0.113.7/32"), projectList.removal(r, "203.0.113.8/32")}
	want := []string{"IP entry 203.0.113.0/24 of project payments-prod still admits 203.0.113.7 and 203.0.113.8."}
	assert.Equal(t, want, texts(r.prepare(steps...).Left))
	assert.Empty(t, r.prepare(append(steps, projectList.removal(r, "203.0.113.0/24"))...).Left)
}

func TestAnEntryThatWasAlreadyGoneCountsToo(t *testing.T) {
	r := newRig(t, atlastest.Key, projectList.holding("203.0.113.0/24"))
	assert.Len(t, r.prepare(projectList.removal(r, "203.0.113.7/32")).WithoutRun().Left, 1)

	r.EditOrg(projectList.holding("203.0.113.7/32 198.51.100.0/24"))
	p := r.prepare(projectList.removal(r, "203.0.113.7/32"))
	require.Empty(t, p.Left)
	r.EditOrg(projectList.holding("203.0.113.0/24"))
	run := r.apply(p)
	assert.Equal(t, []string{string(plan.AlreadyGone)}, outcomes(run))
	assert.Len(t, run.Left, 1)
}

func TestTheLastReadSeesWhatWasAddedAfterTheStep(t *testing.T) {
	r := newRig(t, atlastest.Key, projectList.holding("203.0.113.7/32 198.51.100.0/24"))
	p := r.prepare(projectList.removal(r, "203.0.113.7/32"))
	readsSinceWrite := -1
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		if request.Write() || readsSinceWrite >= 0 {
			readsSinceWrite++
		}
		if readsSinceWrite == 2 { // The first read verified the step.
			r.EditOrg(projectList.holding("203.0.113.7/32 203.0.113.0/24"))
		}
		return sandbox.Fault{}
	})
	assert.Equal(t, []string{
		"IP entry 203.0.113.0/24 of project payments-prod still admits 203.0.113.7.",
		"IP entry 203.0.113.7 of project payments-prod is there again.",
	}, texts(r.apply(p).Left))
}

func TestAnEmptyListAdmitsEveryoneUnlessOneIsRequired(t *testing.T) {
	r := newRig(t, atlastest.Key, keyList.holding(""), projectList.holding(""))
	const empty = "API key grafanak has an empty access list, which admits 203.0.113.7 and every other address"
	step := keyList.removal(r, "203.0.113.7/32")
	assert.Equal(t, []string{empty + ". Add an entry in Atlas."}, texts(r.prepare(step).Left))
	assert.Empty(t, r.prepare(projectList.removal(r, "203.0.113.7/32")).Left)

	r.Fail(http.MethodGet, "/settings", sandbox.Fault{Status: http.StatusForbidden})
	assert.Equal(t, []string{empty + ", unless the organization requires a list. Add an entry in Atlas."}, texts(r.prepare(step).Left))

	r = newRig(t, atlastest.Key, keyList.holding(""), func(o *sandbox.Org) {
		o.Settings.AccessListRequired = true
		o.Key(sandbox.DemoPublicKey).AccessList = []sandbox.AccessEntry{{CIDR: "127.0.0.0/8", Created: time.Now()}}
	})
	assert.Empty(t, r.prepare(step).Left)
}

func TestALeftoverSaysWhenItIsTheLastEntryOfACredential(t *testing.T) {
	r := newRig(t, atlastest.Key, keyList.holding("203.0.113.7/32 203.0.113.0/24"))
	left := r.prepare(keyList.removal(r, "203.0.113.7/32")).Left
	require.Len(t, left, 1)
	assert.Contains(t, left[0].Text, "Add a narrower entry before you remove this entry")
	r.do(keyList.removal(r, "203.0.113.7/32"))
	closing := r.prepare(left[0].Close...)
	assert.NotEmpty(t, closing.Refusals)
	assert.Empty(t, closing.Left, "the refusal says it already")
}

func TestOnlyExpiringEntriesStay(t *testing.T) {
	soon := time.Now().Add(time.Hour).UTC().Truncate(time.Second)
	later := soon.Add(time.Hour)
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		*projectList.entries(o) = []sandbox.AccessEntry{
			{CIDR: "203.0.113.7/32"},
			{CIDR: "sg-1"},
			{CIDR: "192.0.2.0/24", DeleteAfter: later},
			{CIDR: "203.0.113.0/24", DeleteAfter: soon},
		}
	})
	address := projectList.removal(r, "203.0.113.7/32")
	assert.Empty(t, r.prepare(address).Warnings)
	p := r.prepare(address, projectList.removal(r, "sg-1"))
	require.Len(t, p.Warnings, 1)
	assert.Contains(t, p.Warnings[0], "payments-prod will have only temporary IP entries. The last expires at "+words.Stamp(later))
	assert.Contains(t, p.Left[0].Close[0].Sentence(), "payments-prod")
	assert.Contains(t, p.Left[0].Text, "still admits 203.0.113.7, until "+words.Stamp(soon))
}

func TestTheLastIPEntryOfACredentialStays(t *testing.T) {
	const first, second = "192.0.2.0/24", "203.0.113.0/24"
	for _, list := range []ipList{keyList, accountList} {
		r := newRig(t, atlastest.Key, list.holding(first+" "+second))
		both := []plan.Step{list.removal(r, first), list.removal(r, second)}
		r.refused(r.prepare(both...), "admits every address. Add another entry first")

		r.hideFromGuards("/settings")
		r.refused(r.prepare(both...), "the organization's settings could not be read")

		r.Intercept(nil)
		p := r.guardedPlan(plan.Request{Purpose: plan.Containment, Steps: both})
		assertSentences(t, p.Warnings, "One step will not be sent")
		assert.Equal(t, "1 removed, 1 failed", r.apply(p).Summary())
		assert.Len(t, *list.entries(r.Org()), 1)
	}
}

func TestTheLastIPEntryMayGoIfThatOpensNothing(t *testing.T) {
	const block = "192.0.2.0/24"
	r := newRig(t, atlastest.Key, keyList.holding(block), projectList.holding(block), func(o *sandbox.Org) {
		o.Settings.AccessListRequired = true
	})
	steps := []plan.Step{keyList.removal(r, block), projectList.removal(r, block)}
	p := r.prepare(steps...)
	assertSentences(t, p.Warnings, "will refuse it from every address", "can be reached only through a private endpoint")
	run := r.apply(p)
	assert.Equal(t, "2 removed", run.Summary())
	assert.Empty(t, run.Left)
	assert.Empty(t, r.prepare(append(steps, r.remove(kind.APIKey, "loadtest", ""))...).Warnings, "the lists were empty before")
}

func TestAnEntryOfOneListLeavesNothingInAnother(t *testing.T) {
	r := newRig(t, atlastest.Key,
		keyList.holding("203.0.113.7/32 203.0.113.0/24 192.0.2.0/24"),
		projectList.holding("192.0.2.7/32 203.0.113.0/24"),
	)
	left := texts(r.prepare(keyList.removal(r, "203.0.113.7/32"), projectList.removal(r, "192.0.2.7/32")).Left)
	assertSentences(t, left, "203.0.113.0/24 of API key grafanak still admits 203.0.113.7")
	assert.NotContains(t, left[0], "Add a narrower entry")
}

func TestAnEmptyListIsNotConcludedFromAGapOrADeletedKey(t *testing.T) {
	r := newRig(t, atlastest.Key)
	step := keyList.removal(r, "203.0.113.66/32")
	r.hideFromGuards("/accessList")
	p := r.prepare(step)
	assert.Empty(t, p.Left)
	assert.NotEmpty(t, p.Gaps)

	r.Intercept(nil)
	r.do(r.remove(kind.APIKey, "grafanak", ""))
	assert.Empty(t, r.prepare(step).Left)
}

package plan_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/atlas-access/atlas-access/api"
	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/kind"
	"github.com/atlas-access/atlas-access/internal/plan"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/internal/xslices"
)

func TestAbilitiesFollowTheCallersRoles(t *testing.T) {
	store := sandbox.ID("web-store")
	r := newRig(t, atlastest.Key, func(o *sandbox.Org) {
		o.User(eli).Roles = sandbox.Roles{sandbox.InOrg: {"ORG_READ_ONLY"}, store: {"GROUP_NETWORK_ACCESS_MANAGER"}}
	})
	abilityVerdicts := func() []string {
		self, abilities, gaps := r.engine.Abilities(t.Context(), atlastest.Northwind)
		assert.NotNil(t, self)
		assert.Empty(t, gaps)
		return xslices.Map(abilities, plan.Ability.Verdict)
	}
	const yes, no, inStore = "yes", "no, it needs", "only in web-store"
	for _, creds := range []api.Credentials{atlastest.Key, atlastest.Account} {
		r.engine.Reader.Client = r.Client(creds)
		assertSentences(t, abilityVerdicts(), yes, yes, yes, yes, yes, yes, yes)
	}

	r.selfWithToken(sandbox.DemoClientID)
	assertSentences(t, abilityVerdicts(), yes, yes, yes, yes, yes, yes, yes)

	r.selfWithToken(eli)
	assertSentences(t, abilityVerdicts(), yes, "Project Owner or Access Manager", no, no, inStore, no, no)

	r.hideFromGuards("/users")
	self, abilities, gaps := r.engine.Abilities(t.Context(), atlastest.Northwind)
	assert.Nil(t, self)
	assert.Empty(t, abilities)
	assert.NotEmpty(t, gaps)

	r.engine.Reader.Client = r.Client(atlastest.ProjectKey)
	r.hideFromGuards("/apiKeys")
	assertSentences(t, abilityVerdicts(), inStore, inStore, inStore, inStore, inStore, inStore, no)

	r.Fail(http.MethodGet, "/", sandbox.Fault{Status: http.StatusForbidden})
	self, _, _ = r.engine.Abilities(t.Context(), atlastest.Northwind)
	assert.Nil(t, self)
}

func TestAPlanWarnsOfAStepThatTheCallerCannotUndo(t *testing.T) {
	store := sandbox.ID("web-store")
	r := newRig(t, atlastest.Key)
	account := r.remove(kind.ServiceAccount, "autoscaler", store)
	notThere := r.remove(kind.ServiceAccount, "reports", store)
	key := r.remove(kind.APIKey, "grafanak", store)
	assert.Empty(t, r.prepare(account, key).Warnings)

	r.engine.Reader.Client = r.Client(atlastest.ProjectKey)
	assert.Empty(t, r.prepare(key, notThere).Warnings)
	assertSentences(t, r.prepare(account).Warnings, "cannot undo this")
	r.hideFromGuards("/apiKeys")
	assertSentences(t, r.prepare(account).Warnings, "may be unable to undo this")
}

func TestOnlyTheGapsThatAReadOnlyRoleAlwaysHasAreNotChecked(t *testing.T) {
	store := sandbox.ID("web-store")
	r := newRig(t, atlastest.Key)
	r.engine.Reader.Client = r.Client(atlastest.ProjectKey)
	missingRole := sandbox.Fault{Status: http.StatusUnauthorized, Code: "USER_UNAUTHORIZED"}
	r.Intercept(func(request sandbox.Request) sandbox.Fault {
		switch {
		case strings.HasSuffix(request.Path, prod+"/invites"):
			return sandbox.Fault{Status: http.StatusInternalServerError}
		case strings.HasSuffix(request.Path, store+"/invites"), strings.HasSuffix(request.Path, prod+"/databaseUsers"):
			return missingRole
		default:
			return sandbox.Fault{}
		}
	})
	notChecked := func(orgRole string) []string {
		r.EditOrg(func(o *sandbox.Org) { o.Key(sandbox.ProjectPublicKey).Roles[sandbox.InOrg] = []string{orgRole} })
		inv := atlastest.Inventory(r.engine.Reader, atlastest.Northwind)
		var marked []string
		for _, gap := range r.engine.MarkNotChecked(inv, inv.AllGaps()) {
			if gap.NotChecked {
				marked = append(marked, gap.Of+" "+gap.ScopeName+" "+string(gap.Needs))
			}
		}
		return marked
	}
	assert.Empty(t, notChecked("ORG_MEMBER"))
	for _, role := range []string{"ORG_READ_ONLY", "ORG_STREAM_PROCESSING_ADMIN"} {
		assertSentences(t, notChecked(role), "ORG_OWNER", "analytics GROUP_OWNER", "payments-staging GROUP_OWNER", "sso-rule")
	}

	r.hideFromGuards("/apiKeys")
	assert.Empty(t, notChecked("ORG_READ_ONLY"), "the caller's roles are unknown")
}

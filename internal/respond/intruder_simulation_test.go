package respond_test

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/atlas-access/atlas-access/internal/atlastest"
	"github.com/atlas-access/atlas-access/internal/sandbox"
	"github.com/atlas-access/atlas-access/models"
)

// A small organization, in which a script is played between the requests of a job.

const (
	contosoAdmin     = "ada@contoso.example"
	contosoLeaver    = "max@contoso.example"
	contosoLeakedKey = "leakedky"
	contosoAccount   = "mdb_sa_id_00000000000000000000b001"
	// requestLimit is far more than a job that ends needs.
	requestLimit = 3000
)

var (
	contoso            = models.Org{ID: sandbox.ID("Contoso"), Name: "Contoso"}
	contosoProjects    = []string{sandbox.ID("shop"), sandbox.ID("lab")}
	contosoListedKey   = sandbox.ID("monitors")
	contosoPath        = "/orgs/" + contoso.ID
	contosoAccountPath = contosoPath + "/serviceAccounts/" + contosoAccount
)

func contosoWorld(leaver bool) *sandbox.World {
	longAgo := time.Now().AddDate(0, 0, -60).UTC().Truncate(time.Second)
	owner := func() sandbox.Roles { return sandbox.Roles{sandbox.InOrg: {"ORG_OWNER"}} }
	loopback := func() []sandbox.AccessEntry { return []sandbox.AccessEntry{{CIDR: "127.0.0.1/32", Created: longAgo}} }
	member := func(email string) *sandbox.User {
		return &sandbox.User{ID: sandbox.ID(email), Email: email, Status: "ACTIVE", Roles: owner(), Created: longAgo}
	}
	key := func(public, private string) *sandbox.Key {
		return &sandbox.Key{ID: sandbox.ID(public), Public: public, Private: private, Desc: public, Roles: owner()}
	}
	listed := key("monitors", "00000000-0000-4000-8000-00000000b002")
	listed.AccessList = loopback()
	secret := sandbox.Secret{
		ID: sandbox.ID("secret"), Value: "mdb_sa_sk_made-up-b001", Created: longAgo, Expires: longAgo.AddDate(1, 0, 0),
	}
	org := &sandbox.Org{
		ID: contoso.ID, Name: contoso.Name,
		Projects: []*sandbox.Project{
			{ID: contosoProjects[0], Name: "shop"},
			// The lab has namesakes that are older than any event.
			{
				ID: contosoProjects[1], Name: "lab", AccessList: []sandbox.AccessEntry{{CIDR: addresses[0]}},
				DBUsers: []*sandbox.DBUser{{DB: "admin", Name: "app", Roles: []sandbox.DBGrant{{Role: "read", DB: "lab"}}}},
			},
		},
		Users: []*sandbox.User{member(contosoAdmin)},
		Keys:  []*sandbox.Key{key(sandbox.DemoPublicKey, sandbox.DemoPrivateKey), listed},
		Accounts: []*sandbox.Account{{
			ClientID: contosoAccount, Name: "deploy", Desc: "Deploy", Roles: owner(), Created: longAgo,
			Secrets: []sandbox.Secret{secret}, AccessList: loopback(),
		}},
	}
	if leaver {
		org.Users = append(org.Users, member(contosoLeaver))
	} else {
		org.Keys = append(org.Keys, key(contosoLeakedKey, sandbox.LeakedPrivateKey))
	}
	return &sandbox.World{Orgs: []*sandbox.Org{org}}
}

// simulation is one case.
type simulation struct {
	*atlastest.Atlas
	// ctx ends when the job has made too many requests.
	ctx    context.Context
	cancel context.CancelFunc

	// mu is held for each request and each question, so that the record knows whose doing a change is.
	mu     sync.Mutex
	record ownership
	// made has the names of all resources and credentials those that can sign in, both oldest first.
	made, credentials []string
	waiting           []move
	requests          int
	logLines          []string
}

// startSimulation plays a script's past, and has the rest wait for the job.
func startSimulation(t atlastest.T, script scenario) *simulation {
	r := &simulation{waiting: slices.Clone(script.During)}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	t.Cleanup(r.cancel)
	r.Atlas = atlastest.StartUnchecked(t, contosoWorld(script.Leaver), sandbox.Options{Wrap: r.oneAtATime})
	r.record.everTheirs = resources{}
	r.record.credit(r.Org(), adminParty)
	for name, held := range r.record.existing {
		if strings.Contains(name, contosoLeakedKey) || strings.Contains(name, contosoLeaver) {
			held.owner = intruderParty
		}
	}
	r.pause(time.Second)
	r.recordMove(adminParty, "is there")
	for _, m := range script.Past {
		r.perform(m)
	}
	r.log("the job starts")
	r.Intercept(r.beforeRequest)
	return r
}

func (r *simulation) oneAtATime(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		r.mu.Lock()
		defer r.mu.Unlock()
		next.ServeHTTP(w, request)
	})
}

func (r *simulation) beforeRequest(request sandbox.Request) sandbox.Fault {
	r.requests++
	if r.requests > requestLimit {
		r.cancel()
	}
	switch {
	case request.Write():
		r.fire(atRequest, atWrite)
		r.log("the job: " + request.Method + " " + request.Path)
	case strings.HasSuffix(request.Path, "/events"):
		triggers := []trigger{atRequest, atEvents}
		if strings.Contains(request.Path, contosoProjects[0]) {
			triggers = append(triggers, atShopEvents)
		}
		r.fire(triggers...)
		r.record.noteRemovals(r.Org())
		r.log("the job reads " + request.Path)
		for _, held := range r.record.existing {
			held.eventRead = held.eventRead || (held.feed != "" && strings.HasSuffix(request.Path, held.feed))
		}
	case strings.HasSuffix(request.Path, "/aiModelApiKeys"):
		r.fire(atRequest, atAIKeys)
	default:
		r.fire(atRequest)
	}
	return sandbox.Fault{}
}

func (r *simulation) whileAsked() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.log("a question waits")
	r.fire(atQuestion)
	for _, held := range r.record.existing {
		held.eventRead = true // However long a question waits, the job must know what was done meanwhile.
	}
}

// fire makes the next move if it waits for one of the triggers, and then the moves that follow at once.
func (r *simulation) fire(triggers ...trigger) {
	for len(r.waiting) > 0 {
		next := &r.waiting[0]
		if next.Trigger != atOnce && !slices.Contains(triggers, next.Trigger) {
			return
		}
		if next.Skip > 0 {
			next.Skip--
			return
		}
		r.waiting = r.waiting[1:]
		r.perform(*next)
		triggers = nil
	}
}

// pause moves the clock to the start of a second, so that the moves without a pause share that second.
func (r *simulation) pause(d time.Duration) {
	if d > 0 {
		now := r.Clock.Now()
		_ = r.Clock.Sleep(r.ctx, now.Add(d).Truncate(time.Second).Sub(now)) // The clock moves even if the context has ended.
	}
}

// recordMove records what a party has just done.
func (r *simulation) recordMove(maker party, what string) {
	r.record.credit(r.Org(), maker)
	for _, name := range r.record.existing.names() {
		held := r.record.existing[name]
		if !slices.Contains(r.made, name) {
			r.made = append(r.made, name)
			if !held.isRole && len(r.logLines) > 0 {
				what += " => " + name
			}
		}
		if held.signIn != "" && !slices.Contains(r.credentials, name) {
			r.credentials = append(r.credentials, name)
		}
	}
	r.log(fmt.Sprint(maker, " ", what))
}

func (r *simulation) log(what string) {
	shorten := strings.NewReplacer("/api/atlas/v2", "", contoso.ID, "contoso", contosoProjects[0], "shop", contosoProjects[1], "lab")
	what = shorten.Replace(what)
	r.logLines = append(r.logLines, r.Clock.Now().UTC().Format(time.TimeOnly)+" "+what)
}

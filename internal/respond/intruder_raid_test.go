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
	raidAdmin     = "ada@contoso.example"
	raidLeaver    = "max@contoso.example"
	raidLeakedKey = "leakedky"
	raidAccount   = "mdb_sa_id_00000000000000000000b001"
	// raidRequestLimit is far more than a job that ends needs.
	raidRequestLimit = 3000
)

var (
	raidOrg         = models.Org{ID: sandbox.ID("Contoso"), Name: "Contoso"}
	raidProjects    = []string{sandbox.ID("shop"), sandbox.ID("lab")}
	raidListedKey   = sandbox.ID("monitors")
	raidOrgPath     = "/orgs/" + raidOrg.ID
	raidAccountPath = raidOrgPath + "/serviceAccounts/" + raidAccount
)

func raidWorld(leaver bool) *sandbox.World {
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
		ID: raidOrg.ID, Name: raidOrg.Name,
		Projects: []*sandbox.Project{
			{ID: raidProjects[0], Name: "shop"},
			// The lab has namesakes that are older than any event.
			{
				ID: raidProjects[1], Name: "lab", AccessList: []sandbox.AccessEntry{{CIDR: raidAddresses[0]}},
				DBUsers: []*sandbox.DBUser{{DB: "admin", Name: "app", Roles: []sandbox.DBGrant{{Role: "read", DB: "lab"}}}},
			},
		},
		Users: []*sandbox.User{member(raidAdmin)},
		Keys:  []*sandbox.Key{key(sandbox.DemoPublicKey, sandbox.DemoPrivateKey), listed},
		Accounts: []*sandbox.Account{{
			ClientID: raidAccount, Name: "deploy", Desc: "Deploy", Roles: owner(), Created: longAgo,
			Secrets: []sandbox.Secret{secret}, AccessList: loopback(),
		}},
	}
	if leaver {
		org.Users = append(org.Users, member(raidLeaver))
	} else {
		org.Keys = append(org.Keys, key(raidLeakedKey, sandbox.LeakedPrivateKey))
	}
	return &sandbox.World{Orgs: []*sandbox.Org{org}}
}

// raid is one case.
type raid struct {
	*atlastest.Atlas
	// ctx ends when the job has made too many requests.
	ctx    context.Context
	cancel context.CancelFunc

	// mu is held for each request and each question, so that the record knows whose doing a change is.
	mu     sync.Mutex
	record ownership
	// made has the names of all possessions and credentials those that can sign in, both oldest first.
	made, credentials []string
	waiting           []raidMove
	requests          int
	story             []string
}

// startRaid plays a script's past, and has the rest wait for the job.
func startRaid(t atlastest.T, script raidScript) *raid {
	r := &raid{waiting: slices.Clone(script.During)}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	t.Cleanup(r.cancel)
	r.Atlas = atlastest.StartUnchecked(t, raidWorld(script.Leaver), sandbox.Options{Wrap: r.oneAtATime})
	r.record.everTheirs = possessions{}
	r.record.credit(r.Org(), adminParty)
	for name, held := range r.record.standing {
		if strings.Contains(name, raidLeakedKey) || strings.Contains(name, raidLeaver) {
			held.owner = intruderParty
		}
	}
	r.pause(time.Second)
	r.settle(adminParty, "is there")
	for _, m := range script.Past {
		r.perform(m)
	}
	r.tell("the job starts")
	r.Intercept(r.beforeRequest)
	return r
}

func (r *raid) oneAtATime(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		r.mu.Lock()
		defer r.mu.Unlock()
		next.ServeHTTP(w, request)
	})
}

func (r *raid) beforeRequest(request sandbox.Request) sandbox.Fault {
	r.requests++
	if r.requests > raidRequestLimit {
		r.cancel()
	}
	switch {
	case request.Write():
		r.cue(atRequest, atWrite)
		r.tell("the job: " + request.Method + " " + request.Path)
	case strings.HasSuffix(request.Path, "/events"):
		cues := []raidCue{atRequest, atEvents}
		if strings.Contains(request.Path, raidProjects[0]) {
			cues = append(cues, atShopEvents)
		}
		r.cue(cues...)
		r.record.noteRemovals(r.Org())
		r.tell("the job reads " + request.Path)
		for _, held := range r.record.standing {
			held.eventRead = held.eventRead || (held.feed != "" && strings.HasSuffix(request.Path, held.feed))
		}
	case strings.HasSuffix(request.Path, "/aiModelApiKeys"):
		r.cue(atRequest, atAIKeys)
	default:
		r.cue(atRequest)
	}
	return sandbox.Fault{}
}

func (r *raid) whileAsked() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tell("a question waits")
	r.cue(atQuestion)
	for _, held := range r.record.standing {
		held.eventRead = true // However long a question waits, the job must know what was done meanwhile.
	}
}

// cue makes the next move if it waits for one of the cues, and then the moves that follow at once.
func (r *raid) cue(cues ...raidCue) {
	for len(r.waiting) > 0 {
		next := &r.waiting[0]
		if next.Cue != atOnce && !slices.Contains(cues, next.Cue) {
			return
		}
		if next.Skip > 0 {
			next.Skip--
			return
		}
		r.waiting = r.waiting[1:]
		r.perform(*next)
		cues = nil
	}
}

// pause moves the clock to the start of a second, so that the moves without a pause share that second.
func (r *raid) pause(d time.Duration) {
	if d > 0 {
		now := r.Clock.Now()
		_ = r.Clock.Sleep(r.ctx, now.Add(d).Truncate(time.Second).Sub(now)) // The clock moves even if the context has ended.
	}
}

// settle records what a party has just done.
func (r *raid) settle(maker party, what string) {
	r.record.credit(r.Org(), maker)
	for _, name := range r.record.standing.names() {
		held := r.record.standing[name]
		if !slices.Contains(r.made, name) {
			r.made = append(r.made, name)
			if !held.isRole && len(r.story) > 0 {
				what += " => " + name
			}
		}
		if held.signIn != "" && !slices.Contains(r.credentials, name) {
			r.credentials = append(r.credentials, name)
		}
	}
	r.tell(fmt.Sprint(maker, " ", what))
}

func (r *raid) tell(what string) {
	what = strings.NewReplacer("/api/atlas/v2", "", raidOrg.ID, "contoso", raidProjects[0], "shop", raidProjects[1], "lab").Replace(what)
	r.story = append(r.story, r.Clock.Now().UTC().Format(time.TimeOnly)+" "+what)
}

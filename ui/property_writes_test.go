package ui

import (
	"bytes"
	"hash/crc32"
	"io"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"strings"
	"sync"

	"github.com/atlas-access/atlas-access/internal/sandbox"
)

// refusalCode is the reason that Atlas gives for each write that it refuses in the property test.
const refusalCode = "NOT_TODAY"

// tappedWrite is a request for a change.
type tappedWrite struct {
	method, path, body string
	refused            bool
}

// writeTap stands before the sandbox. It records each write with its body, which the sandbox's own log lacks,
// and can hold writes so that a run lasts for some keys.
type writeTap struct {
	setting caseSetting

	mu     sync.Mutex
	writes []tappedWrite
	// gate is nil while writes may pass.
	gate chan struct{}
}

func newWriteTap(setting caseSetting) *writeTap { return &writeTap{setting: setting} }

func (tap *writeTap) wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request := sandbox.Request{Method: r.Method, Path: r.URL.EscapedPath()}
		if request.Write() {
			body, _ := io.ReadAll(r.Body) // A body that is cut short names no target, which fails the test.
			r.Body = io.NopCloser(bytes.NewReader(body))
			tap.record(tappedWrite{method: request.Method, path: request.Path, body: string(body), refused: tap.refuses(request)})
		}
		next.ServeHTTP(w, r)
	})
}

func (tap *writeTap) record(write tappedWrite) {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	tap.writes = append(tap.writes, write)
}

// refuses depends only on the path, so that a second try meets the same answer.
func (tap *writeTap) refuses(r sandbox.Request) bool {
	if tap.setting.RefusalStatus == 0 || !r.Write() || r.Path == revokePath {
		return false
	}
	return tap.setting.RefusesAll || crc32.ChecksumIEEE([]byte(r.Path))%3 == 0
}

func (tap *writeTap) fault(r sandbox.Request) sandbox.Fault {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	var fault sandbox.Fault
	if r.Write() {
		fault.Hold = tap.gate
	}
	if tap.refuses(r) {
		fault.Status = tap.setting.RefusalStatus
		fault.Code = refusalCode
	}
	return fault
}

func (tap *writeTap) hold() {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	if tap.gate == nil {
		tap.gate = make(chan struct{})
	}
}

func (tap *writeTap) release() {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	if tap.gate != nil {
		close(tap.gate)
		tap.gate = nil
	}
}

// take returns the writes since the last call.
func (tap *writeTap) take() []tappedWrite {
	tap.mu.Lock()
	defer tap.mu.Unlock()
	writes := tap.writes
	tap.writes = nil
	return writes
}

const revokePath = "/api/oauth/revoke"

var (
	memberPath     = regexp.MustCompile(`/orgs/\w+/users/\w+$`)
	projectInPath  = regexp.MustCompile(`/groups/(\w+)/`)
	collectionPath = regexp.MustCompile(`/(users|teams|invites|databaseUsers|roles|accessList|secrets)$|:(add|remove)User$`)
	targetInBody   = regexp.MustCompile(`"(?:id|teamId|username|name|cidrBlock|ipAddress)":"([^"]+)"`)
	roleInBody     = regexp.MustCompile(`"roleName":"([^"]+)"`)
	atlasID        = regexp.MustCompile(`^[0-9a-f]{24}$`)
)

func (w tappedWrite) String() string { return w.method + " " + w.path + " " + w.body }

func (w tappedWrite) removesFromOrg() bool {
	return w.method == http.MethodDelete && memberPath.MatchString(w.path)
}

// projectID is empty for a write to the organization.
func (w tappedWrite) projectID() string { return firstGroup(projectInPath, w.path) }

// target is the ID or the name of what the write changes.
func (w tappedWrite) target() string {
	switch {
	case w.path == revokePath:
		return "token"
	case strings.HasSuffix(w.path, "/secrets"):
		return path.Base(path.Dir(w.path))
	case strings.HasSuffix(w.path, "/roles"):
		return firstGroup(roleInBody, w.body)
	case collectionPath.MatchString(w.path):
		return firstGroup(targetInBody, w.body)
	}
	last, _, _ := strings.Cut(path.Base(w.path), ":")
	name, _ := url.PathUnescape(last) // The client escaped it.
	return name
}

func firstGroup(pattern *regexp.Regexp, text string) string {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	return match[1]
}

// namesByID has the name by which a person knows each thing in the world.
func namesByID(world *sandbox.World) map[string]string {
	names := map[string]string{}
	for _, org := range world.Orgs {
		for _, project := range org.Projects {
			names[project.ID] = project.Name
			for _, invite := range project.Invites {
				names[invite.ID] = invite.Email
			}
		}
		for _, invite := range org.Invites {
			names[invite.ID] = invite.Email
		}
		for _, person := range org.Users {
			names[person.ID] = person.Email
		}
		for _, key := range org.Keys {
			names[key.ID] = key.Public
		}
		for _, account := range org.Accounts {
			names[account.ClientID] = account.Name
			for _, secret := range account.Secrets {
				names[secret.ID] = account.Name
			}
		}
		for _, team := range org.Teams {
			names[team.ID] = team.Name
		}
		for _, key := range org.AIKeys {
			names[key.ID] = key.Name
		}
		for _, config := range org.MCPConfigs {
			names[config.ID] = config.Name
		}
	}
	return names
}

// membersOf has the IDs of those who have joined. Atlas lists the invited as users too, and undo can restore an invitation.
func membersOf(world *sandbox.World) map[string]bool {
	members := map[string]bool{}
	for _, org := range world.Orgs {
		for _, person := range org.Users {
			if person.Status == "ACTIVE" {
				members[person.ID] = true
			}
		}
	}
	return members
}

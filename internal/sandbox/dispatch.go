package sandbox

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	idPattern     = regexp.MustCompile(`^[a-f0-9]{24}$`)
	acceptPattern = regexp.MustCompile(`application/vnd\.atlas\.(\d{4}-\d\d-\d\d)\+json`)
)

// match returns the names in an escaped path, if it is the route's.
func (r route) match(segments []string) ([]string, bool) {
	if strings.Count(r.path, "/") != len(segments)-1 {
		return nil, false
	}
	var names []string
	for i, pattern := range strings.Split(r.path, "/") {
		if pattern == "" || !strings.ContainsAny(pattern[:1], "*~") {
			if pattern != segments[i] {
				return nil, false
			}
			continue
		}
		escaped, found := strings.CutSuffix(segments[i], pattern[1:])
		name, err := url.PathUnescape(escaped)
		if !found || err != nil || slices.Contains([]string{"", ".", ".."}, name) {
			return nil, false
		}
		if pattern[0] == '*' && !idPattern.MatchString(name) {
			return nil, false
		}
		names = append(names, name)
	}
	return names, true
}

func (c *call) dispatch() reply {
	if path, found := strings.CutPrefix(c.r.URL.EscapedPath(), apiRoot); found {
		segments := strings.Split(path, "/")
		for _, r := range routes {
			if r.method != c.r.Method {
				continue
			}
			if names, found := r.match(segments); found {
				return c.run(r, names)
			}
		}
	}
	return refuse(http.StatusNotFound, "RESOURCE_NOT_FOUND", "Cannot find resource %s.", c.r.URL.EscapedPath())
}

func (c *call) run(r route, names []string) reply {
	found := acceptPattern.FindStringSubmatch(c.r.Header.Get("Accept"))
	if found != nil {
		c.version = found[1]
	}
	served := r.version
	if served == v2025 && c.version < v2025 && r.method != http.MethodPost {
		served = v2023 // The older version of the user endpoints, which hides pending users.
	}
	if _, err := time.Parse(time.DateOnly, c.version); err != nil || c.version < served {
		return refuse(http.StatusNotAcceptable, "INVALID_VERSION_DATE", "Invalid accept header or version date.")
	}
	c.header.Set("Content-Type", "application/vnd.atlas."+served+"+json;charset=utf-8")

	scope := c.caller.name
	if strings.HasPrefix(r.path, "/federationSettings") {
		names = c.server.world.orgOfFederationFirst(names)
	}
	if len(names) > 0 {
		scope = names[0]
		c.args = names[1:]
		if refusal, found := c.enter(!strings.HasPrefix(r.path, "/groups"), scope); !found {
			return refusal
		}
	}
	if refusal, allowed := c.spend(r.limit, scope); !allowed {
		return refusal
	}
	if refusal, allowed := c.authorize(r.needs); !allowed {
		return refusal
	}
	return c.recording(r.handle)
}

// enter finds the organization or project that the path names.
func (c *call) enter(isOrg bool, id string) (reply, bool) {
	for _, org := range c.server.world.Orgs {
		c.org = org
		if isOrg && org.ID == id {
			return reply{}, true
		}
		if !isOrg {
			c.project = org.Project(id)
			if c.project != nil {
				return reply{}, true
			}
		}
	}
	if isOrg {
		return refuse(http.StatusNotFound, "ORG_NOT_FOUND", "No organization with ID %s exists.", id), false
	}
	return refuse(http.StatusNotFound, "GROUP_NOT_FOUND", "No group with ID %s exists.", id), false
}

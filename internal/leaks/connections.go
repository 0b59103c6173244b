package leaks

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Connection is whom a connection string, a command or some settings sign in, and where. The password is not kept.
type Connection struct {
	// User is empty where the text does not spell it out, and AuthDB where it does not tell.
	User, AuthDB string
	// AuthDBStated is false where AuthDB only follows from there being a password.
	AuthDBStated bool
	Password     Password
	// AWS means that the user and the password are an access key of AWS.
	AWS bool
	// Hosts are in lower case, without ports. There are none unless HostState is HostSpelledOut.
	Hosts     []string
	HostState HostState
	ProjectID string
	// Uncertain means that the user and the password may be for something other than MongoDB.
	Uncertain bool
}

// HasPlace reports whether the text gives a host or a project, even one that cannot be read.
func (c Connection) HasPlace() bool {
	return len(c.Hosts) > 0 || c.HostState != HostSpelledOut || c.ProjectID != ""
}

// at adds the host and the project of another connection, and how it signs in there.
func (c Connection) at(place Connection) Connection {
	if len(c.Hosts) == 0 {
		c.Hosts = place.Hosts
		c.HostState = place.HostState
	}
	if place.AuthDBStated {
		c.AuthDB = place.AuthDB
		c.AuthDBStated = true
		c.AWS = place.AWS
	}
	c.ProjectID = cmp.Or(c.ProjectID, place.ProjectID)
	return c
}

var (
	scheme = regexp.MustCompile(`(?i)mongodb(?:\+srv)?://`)
	// Quoted-printable mail writes = as =3D.
	externalAuth = regexp.MustCompile(`(?i)auth(?:Source=(?:3D)?|enticationDatabase[= ]+["']?)(?:\$|%24)external|` +
		`auth(?:entication)?Mechanism[= ]+(?:3D)?["']?(?:MONGODB-(?:X509|AWS|OIDC)|PLAIN|GSSAPI)`)
	adminAuth = regexp.MustCompile(`(?i)authSource=(?:3D)?admin`)
	lineGoes  = regexp.MustCompile(`^[ \t]*[\n\v][> \t]*`)
)

const maxConnection = 4096

// findLogins finds every connection. raw is the text before its escapes were undone, in which quotes still pair.
// explained has the lines whose host belongs to a user that a command or a setting gives.
func findLogins(raw, text string) (found []Candidate, explained map[int]bool) {
	var settings []setting
	if mayHoldSettings(raw) {
		settings = readSettings(raw)
	}
	v := variablesOf(settings)
	explained = map[int]bool{}
	whole := findConnections(text, v)
	commands := findCommands(text, v, explained)
	pairs := loginsOf(settings, v).findPairs(explained)
	found = slices.Concat(whole, findBareHosts(text, whole))
	found = slices.DeleteFunc(found, func(c Candidate) bool { return explained[c.Places[0].Line] && c.isOnlyAddress() })
	return slices.Concat(found, commands, pairs), explained
}

// mayHoldSettings spares a text that has neither a password nor a connection the search for settings.
func mayHoldSettings(text string) bool {
	lower := strings.ToLower(text)
	return strings.Contains(lower, "pass") || strings.Contains(lower, "pw") || strings.Contains(lower, "mongo")
}

// isOnlyAddress reports a connection that has nothing in the place of a password.
func (c Candidate) isOnlyAddress() bool {
	return c.Kind == ConnectionString && !c.inSettings && c.Connections[0].Password == NoPassword
}

func findConnections(text string, v variables) []Candidate {
	var found []Candidate
	matches := scheme.FindAllStringIndex(text, -1)
	line := 1
	counted := 0
	for i, match := range matches {
		line += strings.Count(text[counted:match[0]], "\n")
		counted = match[0]
		end := len(text)
		if i+1 < len(matches) {
			end = matches[i+1][0]
		}
		rest := text[match[1]:min(end, match[1]+maxConnection)]
		found = append(found, Candidate{Kind: ConnectionString, Places: onLine(line), Connections: connectionReadings(rest, v)})
	}
	return found
}

var (
	// brokenUserInfo is a user and password that a space, or the joining of two quoted strings, keeps from its host.
	brokenUserInfo = regexp.MustCompile(`^([^\s:@/"']+:)([^@]{1,120})(@[^\s"']+)`)
	spacedTemplate = regexp.MustCompile(`\{\{[^{}\n]*\}\}|\$\{[^{}\n]*\}|\$\([^()\n]*\)|<%[^%\n]*%>|<[\pL _-]+>`)
	// A program adds a variable to a string, or two strings to each other.
	addedVariable = regexp.MustCompile(`["']\s*(?:[+.&]|\|\|)\s*(?:\w+\()?\$?([A-Za-z_][\w.]*)[^\s@:]*\s*(?:[+.&]|\|\|)\s*["']`)
	addedString   = regexp.MustCompile(`["']\s*[+.\\]?\s*["']`)
)

// connectionReadings reads a string to the end of its word. If that ends a line, it also reads it as wrapped.
func connectionReadings(rest string, v variables) []Connection {
	const mostLines = 4
	rest = addedVariable.ReplaceAllString(rest, "$${$1}")
	rest = spacedTemplate.ReplaceAllStringFunc(rest, func(name string) string { return strings.ReplaceAll(name, " ", "") })
	var readings []Connection
	m := brokenUserInfo.FindStringSubmatch(rest)
	if m != nil && strings.ContainsAny(m[0], " \t") && !isLikelyHost(hostList.FindString(rest)) && strings.Count(m[0], "\n") < 2 {
		readings = append(readings, parseBroken(m[1], m[2], m[3], v))
	}
	written := ""
	for range mostLines {
		end := strings.IndexAny(rest+" ", " \t\n\v")
		written += rest[:end]
		rest = rest[end:]
		c := parseConnection(written, v)
		if !slices.ContainsFunc(readings, func(old Connection) bool { return old.User == c.User && slices.Equal(old.Hosts, c.Hosts) }) {
			readings = append(readings, c)
		}
		edge := lineGoes.FindString(rest)
		if edge == "" {
			break
		}
		written = strings.TrimRight(written, `=\`)
		rest = rest[len(edge):]
	}
	return readings
}

func parseBroken(user, password, host string, v variables) Connection {
	password = addedString.ReplaceAllString(password, "")
	c := parseConnection(user+strings.Join(strings.Fields(password), "_")+host, v)
	if addedCode.MatchString(password) {
		c.Password = min(c.Password, DoubtfulPassword)
	}
	return c
}

// addedCode ends the string where the password would begin.
var addedCode = regexp.MustCompile("^[\"'`]")

// parseAddress reads a connection string or a list of hosts, which may follow the name of a replica set.
func parseAddress(value string, v variables) Connection {
	at := scheme.FindStringIndex(value)
	if at != nil {
		return parseConnection(value[at[1]:], v)
	}
	before, after, _ := strings.Cut(value, "/")
	if !strings.Contains(before, ".") && clusterHost.MatchString(after) {
		value = strings.TrimLeft(after, "/")
	}
	return parseConnection(value, v)
}

// userName ends at the first colon outside a variable.
var userName = regexp.MustCompile(`^(?:\$\{[^{}]*\}|[^:])*`)

// parseConnection reads by hand: a leaked password is seldom escaped as a URL wants.
func parseConnection(written string, v variables) Connection {
	var c Connection
	at := userInfoEnd(written)
	userInfo := written[:max(at, 0)]
	name := userName.FindString(userInfo)
	password, hasPassword := strings.CutPrefix(userInfo[len(name):], ":")
	c.User = v.resolve(strings.Trim(name, `"'`), nil)
	if unescaped, err := url.PathUnescape(c.User); err == nil {
		c.User = unescaped
	}
	c.Password = v.password(strings.Trim(password, `"'`), nil)
	if !hasPassword && judgePassword(c.User) == MaskedPassword {
		c.Password = MaskedPassword // One mask covers both.
	}
	c.User = spelledOut(c.User)
	c.readHosts(written[at+1:], v)
	if hasPassword {
		c.AuthDB = "admin"
	}
	c.readAuth(written[at+1:])
	return c
}

func (c *Connection) readAuth(options string) {
	switch {
	case externalAuth.MatchString(options):
		c.AuthDB = "$external"
		c.AuthDBStated = true
		c.AWS = strings.Contains(strings.ToUpper(options), "MONGODB-AWS")
	case adminAuth.MatchString(options):
		c.AuthDB = "admin"
		c.AuthDBStated = true
	case c.Password != NoPassword && c.AuthDB == "":
		c.AuthDB = "admin"
	}
}

// userInfoEnd returns the index of the @ before the hosts, or -1. The password may hold an @, and so may
// whatever follows the string. So it takes the first after which a host stands that could be one.
func userInfoEnd(written string) int {
	const tries = 20
	// A host with a port or a path comes first in a string without a user.
	first := hostList.FindString(written)
	after := written[len(first):]
	endsAsHost := first != "" && after != "" && strings.ContainsAny(after[:1], "/?\"'`<>)")
	if after == "" || beginsWithCluster(written) || (endsAsHost && (isLikelyHost(first) || !strings.Contains(first, ":"))) {
		return -1
	}
	fallback := -1
	at := -1
	for range tries {
		i := strings.IndexByte(written[at+1:], '@')
		if i < 0 {
			break
		}
		at += i + 1
		rest := written[at+1:]
		hosts := hostList.FindString(rest)
		after := rest[len(hosts):]
		authority := after[:strings.IndexAny(after+"/", "/?\"'`<>,;)")]
		switch {
		case beginsWithCluster(rest):
			return at
		case strings.Contains(authority, "@"):
		case isLikelyHost(hosts):
			return at
		case fallback < 0:
			fallback = at
		}
	}
	return fallback
}

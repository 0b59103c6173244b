package leaks

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Connection is the user and the place that a connection string, a command or some settings give. The password is not kept.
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

// at returns c with the hosts, the project and the authentication database of place.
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
	if c.ProjectID == "" {
		c.ProjectID = place.ProjectID
	}
	return c
}

var (
	scheme = compile(`(?i)mongodb(?:\+srv)?://`).needs("://")
	// Quoted-printable mail writes = as =3D.
	externalAuth = compile(`(?i)auth(?:Source=(?:3D)?|enticationDatabase[= ]+["']?)(?:\$|%24)external|`+
		`auth(?:entication)?Mechanism[= ]+(?:3D)?["']?(?:MONGODB-(?:X509|AWS|OIDC)|PLAIN|GSSAPI)`).needs("=", " ")
	adminAuth = compile(`(?i)authSource=(?:3D)?admin`).needs("=")
	// lineBreak includes the indentation and the quote marks of a mail that begin the next line.
	lineBreak = regexp.MustCompile(`^[ \t]*[\n\v][> \t]*`)
)

const maxConnection = 4096

// findLogins finds every connection. raw is the text before its escapes were undone, in which quotes still pair.
// explained has the lines whose host belongs to a user that a command or a setting gives.
func findLogins(raw, text string, shared *scanState) (found []Candidate, explained map[int]bool) {
	var settings []setting
	if mayHoldSettings(raw) {
		settings = readSettings(raw)
	}
	v := variablesOf(settings, shared)

	explained = map[int]bool{}
	whole := findConnections(text, v)
	commands := findCommands(text, v, explained)
	pairs := loginsOf(settings, v).findPairs(explained)

	// An address alone is no separate finding where a command or a setting gives its user.
	found = slices.Concat(whole, findBareHosts(text, whole))
	found = slices.DeleteFunc(found, func(c Candidate) bool { return explained[c.Places[0].Line] && c.isOnlyAddress() })
	return slices.Concat(found, commands, pairs), explained
}

// mayHoldSettings is a quick check that saves reading the settings of a text without a password or a connection.
func mayHoldSettings(text string) bool {
	lower := strings.ToLower(text)
	return strings.Contains(lower, "pass") || strings.Contains(lower, "pw") || strings.Contains(lower, "mongo")
}

// isOnlyAddress reports a connection that has nothing in the place of a password.
func (c Candidate) isOnlyAddress() bool {
	return c.Kind == ConnectionString && !c.inSettings && c.Connections[0].Password == NoPassword
}

func connectionCandidate(line int, readings ...Connection) Candidate {
	return Candidate{Kind: ConnectionString, Places: onLine(line), Connections: readings}
}

func findConnections(text string, v variables) []Candidate {
	var found []Candidate
	lines := lineCounter{text: text}
	matches := scheme.FindAllStringIndex(text, -1)
	for i, match := range matches {
		end := len(text)
		if i+1 < len(matches) {
			end = matches[i+1][0]
		}
		rest := head(text[match[1]:end], maxConnection)
		found = append(found, connectionCandidate(lines.at(match[0]), connectionReadings(rest, v)...))
	}
	return found
}

var (
	// brokenUserInfo is a user, a password and a host, where the password has a space or joins two quoted strings.
	brokenUserInfo = compile(`^([^\s:@/"']+:)([^@]{1,120})(@[^\s"']+)`).needs("@")
	spacedTemplate = compile(`\{\{[^{}\n]*\}\}|\$\{[^{}\n]*\}|\$\([^()\n]*\)|<%[^%\n]*%>|<[\pL _-]+>`).needs("{", "$(", "<")
	// A program adds a variable to a string, or two strings to each other.
	addedVariable = compile(`["']\s*(?:[+.&]|\|\|)\s*(?:\w+\()?\$?([A-Za-z_][\w.]*)[^\s@:]*\s*(?:[+.&]|\|\|)\s*["']`).needs("\"", "'")
	addedString   = regexp.MustCompile(`["']\s*[+.\\]?\s*["']`)
)

// connectionReadings reads a string to the end of its word. If that ends a line, it also reads it as wrapped.
func connectionReadings(rest string, v variables) []Connection {
	const mostLines = 4
	rest = addedVariable.ReplaceAllString(rest, "$${$1}")
	rest = spacedTemplate.ReplaceAllStringFunc(rest, func(name string) string { return strings.ReplaceAll(name, " ", "") })

	var readings []Connection
	if broken, ok := parseBroken(rest, v); ok {
		readings = append(readings, broken)
	}

	written := ""
	for range mostLines {
		word := before(rest, " \t\n\v")
		written += word
		rest = rest[len(word):]
		c := parseConnection(written, v)
		if !slices.ContainsFunc(readings, c.hasSameUserAndHosts) {
			readings = append(readings, c)
		}

		edge := lineBreak.FindString(rest)
		if edge == "" {
			break
		}
		written = strings.TrimRight(written, `=\`)
		rest = rest[len(edge):]
	}
	return readings
}

func (c Connection) hasSameUserAndHosts(other Connection) bool {
	return c.User == other.User && slices.Equal(c.Hosts, other.Hosts)
}

// parseBroken reads a connection string that has white space in its password.
func parseBroken(rest string, v variables) (c Connection, ok bool) {
	if !strings.ContainsAny(rest, " \t") {
		return c, false
	}
	m := brokenUserInfo.FindStringSubmatch(rest)
	if m == nil {
		return c, false
	}
	hasSpace := strings.ContainsAny(m[0], " \t")
	withinTwoLines := strings.Count(m[0], "\n") < 2
	if !hasSpace || !withinTwoLines || isLikelyHost(hostList.FindString(rest)) {
		return c, false
	}

	user := m[1]
	password := addedString.ReplaceAllString(m[2], "")
	host := m[3]
	c = parseConnection(user+strings.Join(strings.Fields(password), "_")+host, v)
	if addedCode.MatchString(password) && c.Password == RealPassword {
		c.Password = DoubtfulPassword
	}
	return c, true
}

// addedCode is a quote where the password would begin. What follows it is a program's code.
var addedCode = regexp.MustCompile("^[\"'`]")

// parseAddress reads a connection string or a list of hosts, which may follow the name of a replica set.
func parseAddress(value string, v variables) Connection {
	matches := scheme.FindAllStringIndex(value, 1)
	if matches != nil {
		return parseConnection(value[matches[0][1]:], v)
	}
	replicaSet, after, _ := strings.Cut(value, "/")
	if !strings.Contains(replicaSet, ".") && clusterHost.MatchString(after) {
		value = strings.TrimLeft(after, "/")
	}
	return parseConnection(value, v)
}

// userName ends at the first colon outside a variable.
var userName = regexp.MustCompile(`^(?:\$\{[^{}]*\}|[^:])*`)

// parseConnection reads what follows the scheme. It does not use net/url, because leaked passwords are seldom escaped.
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
	if !hasPassword && v.judge(c.User) == MaskedPassword {
		c.Password = MaskedPassword // One mask covers both.
	}
	c.User = spelledOut(c.User)

	c.readHosts(v.expand(written[at+1:]))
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
// the text after the string. So it takes the first @ that is followed by a likely host.
func userInfoEnd(written string) int {
	const tries = 20
	if !strings.Contains(written, "@") || beginsWithHost(written) {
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
		authority := before(after, "/?\"'`<>,;)")
		switch {
		case beginsWithCluster(rest):
			return at
		case strings.Contains(authority, "@"): // This @ is part of the password.
		case isLikelyHost(hosts):
			return at
		case fallback < 0:
			fallback = at
		}
	}
	return fallback
}

// beginsWithHost reports a connection string without a user: a host with its port or path comes first.
func beginsWithHost(written string) bool {
	first := hostList.FindString(written)
	after := written[len(first):]
	if after == "" || beginsWithCluster(written) {
		return true
	}
	endsAsHost := first != "" && strings.ContainsAny(after[:1], "/?\"'`<>)")
	mayBeUserAndPassword := strings.Contains(first, ":") && !isLikelyHost(first)
	return endsAsHost && !mayBeUserAndPassword
}

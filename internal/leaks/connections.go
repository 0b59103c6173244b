package leaks

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Connection is whom a connection string signs in, and where. The password is not kept.
type Connection struct {
	// User is empty where the string names none, and AuthDB where it does not tell.
	User, AuthDB string
	// AuthDBStated is false where AuthDB only follows from there being a password.
	AuthDBStated bool
	// Hosts are in lower case, without ports.
	Hosts []string
}

var (
	scheme   = regexp.MustCompile(`(?i)mongodb(?:\+srv)?://`)
	hostList = regexp.MustCompile(`^(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::\d+)?(?:,[\w.-]+(?::\d+)?)*`)
	// Quoted-printable mail writes = as =3D.
	externalAuth = regexp.MustCompile(`(?i)auth(?:Source=(?:3D)?|enticationDatabase[= ]+["']?)(?:\$|%24)external|` +
		`auth(?:entication)?Mechanism[= ]+(?:3D)?["']?(?:MONGODB-(?:X509|AWS|OIDC)|PLAIN|GSSAPI)`)
	adminAuth = regexp.MustCompile(`(?i)authSource=(?:3D)?admin`)
	userFlag  = regexp.MustCompile(`\s(?:--username|-u)[= ]+["']?([^\s"']+)`)
	lineGoes  = regexp.MustCompile(`^[ \t]*[\n\v][> \t]*`)
)

const maxConnection = 4096

func findConnections(text string) []Candidate {
	var found []Candidate
	matches := scheme.FindAllStringIndex(text, -1)
	line, counted := 1, 0
	for i, match := range matches {
		line += strings.Count(text[counted:match[0]], "\n")
		counted = match[0]
		end := len(text)
		if i+1 < len(matches) {
			end = matches[i+1][0]
		}
		rest := text[match[1]:min(end, match[1]+maxConnection)]
		found = append(found, Candidate{Kind: ConnectionString, Places: onLine(line), Connections: connectionReadings(rest)})
	}
	return append(found, findBareHosts(text, found)...)
}

// clusterHost has the shape of a cluster's host: a name and a project's label before mongodb.
var clusterHost = regexp.MustCompile(`(?i)[\w-]+\.[\w.-]+\.mongodb(?:gov)?\.[a-z.]*[a-z]`)

// findBareHosts finds the connections that a file gives in pieces, by their hosts. It cannot tell their users.
func findBareHosts(text string, connections []Candidate) []Candidate {
	known := map[string]bool{}
	for _, c := range connections {
		for _, reading := range c.Connections {
			for _, host := range reading.Hosts {
				known[clusterDomain(host)] = true
			}
		}
	}
	var found []Candidate
	number := 0
	for line := range strings.Lines(strings.ToLower(text)) {
		number++
		if !strings.Contains(line, ".mongodb") || scheme.MatchString(line) {
			continue
		}
		for _, host := range clusterHost.FindAllString(line, -1) {
			if !known[clusterDomain(host)] {
				found = append(found, Candidate{Kind: ConnectionString, Places: onLine(number), Connections: []Connection{{Hosts: []string{host}}}})
			}
		}
	}
	return found
}

// clusterDomain is what the hosts of one project share.
func clusterDomain(host string) string {
	_, domain, _ := strings.Cut(host, ".")
	return domain
}

// brokenUserInfo is a user and password that a space, or the joining of two quoted strings, keeps from its host.
var brokenUserInfo = regexp.MustCompile(`^([^\s:@/"']+:)[^@]{1,120}(@[^\s"']+)`)

// connectionReadings reads a string to the end of its word. If that ends a line, it also reads it as wrapped.
func connectionReadings(rest string) []Connection {
	const mostLines = 4
	var readings []Connection
	written := ""
	if m := brokenUserInfo.FindStringSubmatch(rest); m != nil && strings.ContainsAny(m[0], " \t") && !isLikelyHost(hostList.FindString(rest)) && strings.Count(m[0], "\n") < 2 {
		readings = append(readings, parseConnection(m[1]+"x"+m[2], ""))
	}
	for range mostLines {
		end := strings.IndexAny(rest+" ", " \t\n\v")
		written, rest = written+rest[:end], rest[end:]
		flags, _, _ := strings.Cut(strings.NewReplacer("\\\n", " ", string(softBreak), "\n").Replace(rest), "\n")
		c := parseConnection(written, flags)
		if !slices.ContainsFunc(readings, func(old Connection) bool { return old.User == c.User && slices.Equal(old.Hosts, c.Hosts) }) {
			readings = append(readings, c)
		}
		edge := lineGoes.FindString(rest)
		if edge == "" {
			break
		}
		written, rest = strings.TrimRight(written, `=\`), rest[len(edge):]
	}
	return readings
}

// parseConnection reads by hand: a leaked password is seldom escaped as a URL wants.
// flags are the rest of the line, where a shell command may name the user.
func parseConnection(written, flags string) Connection {
	var c Connection
	at := userInfoEnd(written)
	name, _, hasPassword := strings.Cut(written[:max(at, 0)], ":")
	if flag := userFlag.FindStringSubmatch(flags); at < 0 && flag != nil {
		name = flag[1]
	}
	if !strings.ContainsAny(name, "<>") { // Atlas's own examples say <username>.
		c.User = name
	}
	if unescaped, err := url.PathUnescape(c.User); err == nil {
		c.User = unescaped
	}
	for host := range strings.SplitSeq(hostList.FindString(written[at+1:]), ",") {
		host, _, _ = strings.Cut(host, ":")
		c.Hosts = append(c.Hosts, strings.ToLower(strings.TrimRight(host, "._-")))
	}
	options := written[at+1:]
	switch {
	case externalAuth.MatchString(options), at < 0 && externalAuth.MatchString(flags):
		c.AuthDB, c.AuthDBStated = "$external", true
	case adminAuth.MatchString(options):
		c.AuthDB, c.AuthDBStated = "admin", true
	case hasPassword:
		c.AuthDB = "admin"
	}
	return c
}

// userInfoEnd returns the index of the @ before the hosts, or -1. The password may hold an @, and so may
// whatever follows the string. So it takes the first after which a host stands that could be one.
func userInfoEnd(written string) int {
	const tries = 20
	// A host with a port or a path comes first in a string without a user.
	first := hostList.FindString(written)
	after := written[len(first):]
	if after == "" || first != "" && strings.ContainsAny(after[:1], "/?\"'`<>)") && (isLikelyHost(first) || !strings.Contains(first, ":")) {
		return -1
	}
	fallback, at := -1, -1
	for range tries {
		i := strings.IndexByte(written[at+1:], '@')
		if i < 0 {
			break
		}
		at += i + 1
		hosts := hostList.FindString(written[at+1:])
		after := written[at+1+len(hosts):]
		authority := after[:strings.IndexAny(after+"/", "/?\"'`<>,;)")]
		switch {
		case hosts == "", strings.Contains(authority, "@"):
		case isLikelyHost(hosts):
			return at
		case fallback < 0:
			fallback = at
		}
	}
	return fallback
}

func isLikelyHost(hosts string) bool {
	return strings.ContainsAny(hosts, ".[") || strings.HasPrefix(hosts, "localhost") || strings.Contains(hosts, ":270")
}

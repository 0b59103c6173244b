package leaks

import (
	"regexp"
	"strings"
)

// HostState says whether the hosts of a connection can be compared with those of a cluster.
type HostState int

// The states.
const (
	HostSpelledOut HostState = iota
	// HostMasked was written over or shortened, in whole or in part.
	HostMasked
	// HostVariable is a variable or a placeholder.
	HostVariable
	// HostUnreadable is missing, or is not written like a host or a list of hosts.
	HostUnreadable
)

var (
	hostList = regexp.MustCompile(`^(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::\d+)?(?:,[\w.-]+(?::\d+)?)*`)
	// clusterHost has the shape of a cluster's host: a name and a project's label before mongodb.
	clusterHost = compile(`(?i)[\w-]+\.[\w.-]+\.mongodb(?:gov)?\.[a-z.]*[a-z]`).needs(".m", ".M")
	// hostEnding tells a host, even one that is cut short, from a name such as spring.data.mongodb.username.
	hostEnding = regexp.MustCompile(`\.(?:net?|n|com|org|test|example|invalid)$`)
	maskedHost = regexp.MustCompile(`(?i)[*•●█]|…|\.{3}|#{3}|(?:^|[.-])x{3,}(?:$|[.-])|x{5}|` +
		`redacted|[\[<(](?:hidden|masked|removed|filtered)`)
	variableHost = compile(`^[\w.-]*(?:[${%]|#\{|<[\w -]+>(?:$|[.:/])|\[[A-Za-z_-]{5,}\])`).needs("$", "{", "%", "<", "[")
	hostVariable = compile(`\$\{[^{}]*\}|\$\(\w+\)|\$\w+|%\w+%|\{\{[^{}]*\}\}|\{\w+\}`).needs("$", "%", "{")
	// wholeCluster is a cluster's host up to its last label. Punctuation after it belongs to the text around it.
	wholeCluster = compile(`(?i)^[\w-]+\.[\w.-]+\.mongodb(?:gov)?\.[a-z]{3,}(?:\.[a-z]+)*`).needs(".m", ".M")
)

// maxHosts is more than the hosts of any real connection string.
const maxHosts = 200

// expand fills in the variables in the hosts and the options of a connection string.
func (v variables) expand(written string) string {
	return hostVariable.ReplaceAllStringFunc(written, func(name string) string { return v.resolve(name, nil) })
}

// readHosts reads what follows the user and the password.
func (c *Connection) readHosts(written string) {
	authority := before(written, "/?,;|\"'`")
	list := hostList.FindString(written)
	whole := wholeCluster.FindString(authority)
	if whole != "" {
		authority = whole
		list, _, _ = strings.Cut(list, "..")
	}

	switch {
	case maskedHost.MatchString(authority):
		c.HostState = HostMasked
	case variableHost.MatchString(authority):
		c.HostState = HostVariable
	case list == "", strings.Count(list, ",") >= maxHosts:
		c.HostState = HostUnreadable
	}
	if c.HostState != HostSpelledOut {
		return
	}

	hosts := strings.Split(list, ",")
	// In a table, the next cell follows the comma, and may be an e-mail address.
	if len(hosts) > 1 && strings.HasPrefix(written[len(list):], "@") {
		hosts = hosts[:len(hosts)-1]
	}
	for _, host := range hosts {
		host, _, _ = strings.Cut(host, ":")
		c.Hosts = append(c.Hosts, strings.ToLower(strings.TrimRight(host, "._-")))
	}
}

// beginsWithCluster reports a text that begins with a cluster's host, and does not go on as a password does.
func beginsWithCluster(text string) bool {
	list := hostList.FindString(text)
	first, _, several := strings.Cut(list, ",")
	after := text[len(list):]
	goesOnAsPassword := strings.HasPrefix(after, ":") || strings.HasPrefix(after, "@")
	return clusterHost.MatchString(first) && (several || !goesOnAsPassword)
}

func isLikelyHost(hosts string) bool {
	return strings.ContainsAny(hosts, ".[") || strings.HasPrefix(hosts, "localhost") || strings.Contains(hosts, ":270")
}

// findBareHosts finds the hosts of clusters that stand outside a connection string. It cannot tell their users.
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
		for _, match := range clusterHost.FindAllStringIndex(line, -1) {
			host := line[match[0]:match[1]]
			isHost := hostEnding.MatchString(host) || strings.HasSuffix(line[:match[0]], "@")
			if known[clusterDomain(host)] || !isHost {
				continue
			}
			var c Connection
			c.readHosts(host)
			found = append(found, connectionCandidate(number, c))
		}
	}
	return found
}

// clusterDomain is what the hosts of one project share.
func clusterDomain(host string) string {
	_, domain, _ := strings.Cut(host, ".")
	return domain
}

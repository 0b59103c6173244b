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
	// HostUnreadable is missing, or begins with what no host begins with.
	HostUnreadable
)

var (
	hostList = regexp.MustCompile(`^(?:[\w.-]+|\[[0-9a-fA-F:]+\])(?::\d+)?(?:,[\w.-]+(?::\d+)?)*`)
	// clusterHost has the shape of a cluster's host: a name and a project's label before mongodb.
	clusterHost = regexp.MustCompile(`(?i)[\w-]+\.[\w.-]+\.mongodb(?:gov)?\.[a-z.]*[a-z]`)
	// hostEnding tells a host, even one that is cut short, from a name such as spring.data.mongodb.username.
	hostEnding   = regexp.MustCompile(`\.(?:net?|n|com|org|test|example|invalid)$`)
	maskedHost   = regexp.MustCompile(`(?i)[*•●█]|…|\.{3}|#{3}|(?:^|[.-])x{3,}(?:$|[.-])|x{5}|redacted|[\[<(](?:hidden|masked|removed|filtered)`)
	variableHost = regexp.MustCompile(`^[\w.-]*(?:[${%]|#\{|<[\w -]+>(?:$|[.:/])|\[[A-Za-z_-]{5,}\])`)
	hostVariable = regexp.MustCompile(`\$\{[^{}]*\}|\$\(\w+\)|\$\w+|%\w+%|\{\{[^{}]*\}\}|\{\w+\}`)
	// wholeCluster is a cluster's host with its end, after which a sign belongs to the text around it.
	wholeCluster = regexp.MustCompile(`(?i)^[\w-]+\.[\w.-]+\.mongodb(?:gov)?\.[a-z]{3,}(?:\.[a-z]+)*`)
)

// readHosts reads what follows the user and the password.
func (c *Connection) readHosts(written string, v variables) {
	written = hostVariable.ReplaceAllStringFunc(written, func(name string) string { return v.resolve(name, nil) })
	authority := written[:strings.IndexAny(written+"/", "/?,;|\"'`")]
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
	case list == "":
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
	return clusterHost.MatchString(first) && (several || (!strings.HasPrefix(after, ":") && !strings.HasPrefix(after, "@")))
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
		for _, host := range clusterHost.FindAllString(line, -1) {
			isHost := hostEnding.MatchString(host) || strings.Contains(line, "@"+host)
			if known[clusterDomain(host)] || !isHost {
				continue
			}
			var c Connection
			c.readHosts(host, variables{})
			found = append(found, Candidate{Kind: ConnectionString, Places: onLine(number), Connections: []Connection{c}})
		}
	}
	return found
}

// clusterDomain is what the hosts of one project share.
func clusterDomain(host string) string {
	_, domain, _ := strings.Cut(host, ".")
	return domain
}

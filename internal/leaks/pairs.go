package leaks

import (
	"regexp"
	"slices"
	"strings"

	"github.com/atlas-access/atlas-access/internal/xslices"
)

var (
	projectID  = regexp.MustCompile(`^[0-9a-fA-F]{24}$`)
	identifier = regexp.MustCompile(`^[A-Za-z_][\w.]*$`)
	// passwordName is how a program calls the variable with a password.
	passwordName = regexp.MustCompile(`(?i)^[a-z_.]*(?:password|passwd|pass|pwd)$`)
)

// findPairs finds the users and passwords that stand in settings. It adds the lines whose hosts they account for to explained.
func (l *logins) findPairs(explained map[int]bool) []Candidate {
	var found []Candidate
	var strays []stray
	hasProject := false
	for _, one := range l.all {
		password := one.parts[passwordRole]
		if password == nil {
			continue
		}
		c, hosts, ok := l.connectionOf(one)
		if !ok {
			continue
		}
		lacksUser := one.parts[userRole] == nil && c.User == ""
		if lacksUser || one.crossed {
			strays = append(strays, stray{login: one, connection: c})
			continue
		}
		if c.Password < DoubtfulPassword && (c.Uncertain || !c.HasPlace()) {
			continue
		}

		for _, host := range hosts {
			explained[host.line] = explained[host.line] || !c.Uncertain
		}
		hasProject = hasProject || c.ProjectID != ""
		found = append(found, pairCandidate(password.line, c))
	}

	if hasProject {
		l.explainClusters(explained)
	}
	return append(found, l.strayPasswords(strays)...)
}

func pairCandidate(line int, c Connection) Candidate {
	return Candidate{Kind: ConnectionString, Places: onLine(line), Connections: []Connection{c}, inSettings: true}
}

// explainClusters accounts for the hosts in Terraform's own record of a cluster, which has no password.
func (l *logins) explainClusters(explained map[int]bool) {
	for _, one := range l.all {
		host := one.parts[hostRole]
		for b := one.block; host != nil && b != nil; b = b.parent {
			if strings.HasPrefix(b.resource, "mongodbatlas_") || b.name == "outputs" {
				explained[host.line] = true
			}
		}
	}
}

// stray is a login with a password whose user cannot be told.
type stray struct {
	login      *login
	connection Connection
}

// strayPasswords reports the real passwords for MongoDB that nothing else in the text accounts for.
func (l *logins) strayPasswords(strays []stray) []Candidate {
	var found []Candidate
	for _, s := range strays {
		one := s.login
		c := s.connection
		password := one.parts[passwordRole]
		p := l.productOf(one, nil)
		isOurs := p == mongoDB || (c.HasPlace() && !c.Uncertain)
		isAccountedFor := l.variables.isUsed(password.key) || l.repeatsAddress(one)
		if c.Password == RealPassword && isOurs && !isAccountedFor {
			c.User = ""
			c.Uncertain = false
			found = append(found, pairCandidate(password.line, c))
		}
	}
	return found
}

// repeatsAddress reports a password that the connection string beside it has too.
func (l *logins) repeatsAddress(one *login) bool {
	host := one.parts[hostRole]
	return host != nil && strings.Contains(host.value, ":"+one.parts[passwordRole].value+"@")
}

// productOf says what a login is for, by its keys and then by the blocks around it, the nearest first.
// From the block upTo outwards, only the name of a known product counts. upTo may be nil.
func (l *logins) productOf(one *login, upTo *block) product {
	p := productOf(one.prefix)
	if l.foreign[one.group] {
		return otherProduct
	}
	for b := one.block; b != nil && p < mongoDB; b = b.parent {
		named := l.productOfBlock(b)
		if upTo == nil || b.depth > upTo.depth || named >= mongoDB {
			p = max(p, named)
		}
	}
	return p
}

// connectionOf returns a login that may be for MongoDB, with the settings that gave its host.
func (l *logins) connectionOf(one *login) (c Connection, hosts []*setting, ok bool) {
	c = Connection{AuthDB: "admin", Password: l.passwordOf(one)}
	authDB := one.parts[authDBRole]
	if authDB != nil && authDB.value == "$external" {
		c.AuthDB = authDB.value
		c.AuthDBStated = true
	}

	own := l.placeOf(one)
	user := one.parts[userRole]
	if user != nil {
		c.User = spelledOut(l.variables.resolve(user.value, user.block))
	} else if own.Password == NoPassword {
		c.User = own.User
	}

	host := one.parts[hostRole]
	p := l.productOf(one, nil)
	switch {
	case productOf(one.prefix) == otherProduct:
		return c, nil, false
	case one.hasMongoAddress:
		return c.at(own), []*setting{host}, true
	case p == otherProduct, host != nil && p != mongoDB && own.HostState == HostSpelledOut:
		return c, nil, false
	case host != nil, one.parts[projectRole] != nil:
		c.Uncertain = p != mongoDB && l.productOf(one, one.block) == unknownProduct
		if host != nil {
			hosts = append(hosts, host)
		}
		return c.at(own), hosts, true
	}
	c, hosts = l.borrowPlace(one, c)
	return c, hosts, true
}

var call = regexp.MustCompile(`^[a-zA-Z_][\w.:]*[(\[].*[)\]]$`)

func (s setting) isCall() bool { return s.inCode && !s.quoted && call.MatchString(s.value) }

func (l *logins) passwordOf(one *login) Password {
	s := one.parts[passwordRole]
	user := one.parts[userRole]
	value := s.value
	isName := s.inCode && !s.quoted && identifier.MatchString(value)
	// In a program, a bare word is a variable if the user beside it is quoted, or if it is named like a password.
	isUserQuoted := user != nil && user.quoted
	if isName && !isPlaceholder(value) && (isUserQuoted || passwordName.MatchString(value)) {
		value = "${" + value + "}"
	}
	if s.isCall() {
		return Placeholder
	}
	judged := l.variables.password(value, s.block)
	if s.goesOn && judged == RealPassword {
		return DoubtfulPassword
	}
	return judged
}

// placeOf reads the host and the project that a login has among its own settings.
func (l *logins) placeOf(one *login) Connection {
	if one.place != nil {
		return *one.place
	}

	var c Connection
	host := one.parts[hostRole]
	if host != nil {
		address := l.variables.resolve(host.value, host.block)
		one.hasMongoAddress = isMongoAddress(address)
		c = parseAddress(address, l.variables)
	}
	project := one.parts[projectRole]
	if project != nil {
		id := l.variables.resolve(project.value, project.block)
		if projectID.MatchString(id) {
			c.ProjectID = strings.ToLower(id)
		}
	}
	one.place = &c
	return c
}

// borrowPlace takes the host or project from the nearest block around a login that has any. It never looks into a block
// beside it, which is another service or resource. Only a Kubernetes Secret is made to be read from another document.
func (l *logins) borrowPlace(one *login, c Connection) (Connection, []*setting) {
	b := one.block
	for b != nil && len(l.places[b]) == 0 {
		b = b.parent
	}
	lenders := l.places[b]
	p := l.productOf(one, b)
	if b == nil && p == mongoDB && one.block.isInSecret() {
		lenders = l.allPlaces
	}

	mayBeOther := l.mixed[one.block] || l.otherPasswords[one.parts[passwordRole].value]
	c.Uncertain = p == unknownProduct || (p != mongoDB && mayBeOther)
	if len(lenders) == tooManyPlaces {
		return c, nil
	}

	var place Connection
	var hosts []*setting
	for _, lender := range nearestByName(one, lenders) {
		lent := l.placeOf(lender)
		if disagree(place, lent) {
			return c, nil
		}
		// A host that has a user of its own may be for that user alone.
		hasOwnUser := lent.User != "" || lender.parts[userRole] != nil
		c.Uncertain = c.Uncertain || (hasOwnUser && p != mongoDB)
		place = place.at(lent)
		if lender.parts[hostRole] != nil {
			hosts = append(hosts, lender.parts[hostRole])
		}
	}
	return c.at(place), hosts
}

// nearestByName leaves out the places that are named for something else, as PROD_MONGO_HOST is beside TEST_MONGO_USER.
func nearestByName(one *login, lenders []*login) []*login {
	own := strings.Fields(one.prefix)
	isOwnWord := func(word string) bool { return slices.Contains(own, word) }
	return xslices.Filter(lenders, func(lender *login) bool { return xslices.All(lender.distinctWords, isOwnWord) })
}

// disagree reports two places that cannot be in the same project.
func disagree(a, b Connection) bool {
	if a.ProjectID != "" && b.ProjectID != "" && a.ProjectID != b.ProjectID {
		return true
	}
	return len(a.Hosts) > 0 && len(b.Hosts) > 0 && clusterDomain(a.Hosts[0]) != clusterDomain(b.Hosts[0])
}

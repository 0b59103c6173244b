package leaks

import (
	"slices"
	"strings"
)

// login is the settings that belong together: those of one block whose keys have the same other words.
type login struct {
	group
	parts [roleCount]*setting
	// crossed means that several users and passwords stand so that nothing tells which is whose.
	crossed bool

	// place is the host and the project among its own settings. It is nil until placeOf has read them.
	place *Connection
	// hasMongoAddress means that its host is surely one of MongoDB. placeOf sets it.
	hasMongoAddress bool
	// distinctWords are the words of its keys that tell its place from other places, such as "prod".
	distinctWords []string
}

// group is what the settings of one login share.
type group struct {
	block     *block
	prefix    string
	commented bool
}

// logins are those of a text, with what is needed to find their hosts.
type logins struct {
	all       []*login
	variables variables
	// places has, for each block, the logins in it that give a host or a project. allPlaces has those of the whole text.
	places    map[*block][]*login
	allPlaces []*login
	// foreign has the groups with a setting such as DB_PORT=5432, and mixed the blocks that name another database.
	foreign  map[group]bool
	mixed    map[*block]bool
	products map[*block]product
	// otherPasswords are those of other databases.
	otherPasswords map[string]bool
}

func loginsOf(settings []setting, v variables) *logins {
	l := &logins{
		variables:      v,
		places:         map[*block][]*login{},
		foreign:        map[group]bool{},
		mixed:          map[*block]bool{},
		products:       map[*block]product{},
		otherPasswords: map[string]bool{},
	}

	meanings := map[string]keyMeaning{}
	members := map[group][]member{}
	var order []group
	for i := range settings {
		s := &settings[i]
		meaning, known := meanings[s.key]
		if !known {
			meaning = meaningOf(s.key)
			meanings[s.key] = meaning
		}

		g := group{block: s.block, prefix: meaning.prefix, commented: s.commented}
		if meaning.role != userRole && meaning.role != passwordRole && otherValues.MatchString(s.value) {
			l.foreign[g] = true
			l.mixed[s.block] = true
		}

		part := roleOf(s, meaning.role)
		if part == noRole {
			continue
		}
		if members[g] == nil {
			order = append(order, g)
		}
		members[g] = append(members[g], member{role: part, setting: s})
	}

	for _, g := range order {
		l.all = append(l.all, split(g, members[g])...)
	}
	for _, one := range l.all {
		l.notePlace(one)
		l.noteOtherDatabase(one)
	}
	return l
}

// member is a setting with its role.
type member struct {
	role role
	*setting
}

// roleOf corrects the role of a key by its value.
func roleOf(s *setting, ofKey role) role {
	switch {
	case !s.quoted && (s.value == "true" || s.value == "false"):
		return noRole
	case ofKey != passwordRole && ofKey != userRole && isMongoAddress(s.value):
		return hostRole
	case s.value == "" && ofKey != passwordRole:
		return noRole
	case s.value == "" && s.key == "password_wo":
		return noRole // Terraform's state has it beside every password.
	case ofKey == projectRole && !projectID.MatchString(s.value) && judgeLiteral(s.value) == RealPassword:
		return noRole // It is a project of another cloud, or a group of Kafka or Maven.
	default:
		return ofKey
	}
}

func isMongoAddress(value string) bool {
	if strings.HasPrefix(value, "mongodb://") || strings.HasPrefix(value, "mongodb+srv://") {
		return true
	}
	return strings.Contains(value, ".mongodb") && !strings.ContainsAny(value, " \n") && clusterHost.MatchString(value)
}

// split returns one login, or several where a role comes twice. It splits at blank lines first, and then at each repeat.
func split(g group, members []member) []*login {
	whole := splitAtRepeats(g, members)
	if len(whole) == 1 {
		return whole
	}
	var found []*login
	start := 0
	for end := 1; end <= len(members); end++ {
		if end < len(members) && members[end].paragraph == members[start].paragraph {
			continue
		}
		inParagraph := splitAtRepeats(g, members[start:end])
		markCrossed(inParagraph)
		found = append(found, inParagraph...)
		start = end
	}
	return found
}

func splitAtRepeats(g group, members []member) []*login {
	found := []*login{{group: g}}
	for _, m := range members {
		last := found[len(found)-1]
		if last.parts[m.role] != nil {
			last = &login{group: g}
			found = append(found, last)
		}
		last.parts[m.role] = m.setting
	}
	return found
}

// markCrossed marks all the logins if one has only a user or only a password. The order then proves no pair.
func markCrossed(list []*login) {
	isHalf := func(l *login) bool { return (l.parts[userRole] == nil) != (l.parts[passwordRole] == nil) }
	if len(list) < 2 || !slices.ContainsFunc(list, isHalf) {
		return
	}
	for _, l := range list {
		l.crossed = true
	}
}

// noteOtherDatabase notes the password of a login such as PG_USER. If that login has no password,
// DB_PASSWORD in the same block may be for that database, so the block is marked as mixed.
func (l *logins) noteOtherDatabase(one *login) {
	if !otherDatabase.MatchString(one.prefix) {
		return
	}
	password := one.parts[passwordRole]
	if password == nil || judgePassword(password.value) != RealPassword {
		l.mixed[one.block] = true
		return
	}
	l.otherPasswords[password.value] = true
}

// tooManyPlaces keeps the search for a place linear. No login takes its place from a block that has so many.
const tooManyPlaces = 16

func (l *logins) notePlace(one *login) {
	host := one.parts[hostRole]
	hasMongoHost := host != nil && (isMongoAddress(host.value) || productOf(one.prefix) == mongoDB)
	isPlace := hasMongoHost || one.parts[projectRole] != nil
	if !isPlace || one.commented {
		return
	}

	for word := range strings.FieldsSeq(one.prefix) {
		isGeneral := word == "mongo" || word == "db" || word == "cluster" || productOf(word) == unnamed
		if !isGeneral {
			one.distinctWords = append(one.distinctWords, word)
		}
	}
	if len(l.places[one.block]) < tooManyPlaces {
		l.places[one.block] = append(l.places[one.block], one)
	}
	if len(l.allPlaces) < tooManyPlaces {
		l.allPlaces = append(l.allPlaces, one)
	}
}

func (l *logins) productOfBlock(b *block) product {
	p, known := l.products[b]
	if !known {
		p = productOfBlock(b)
		l.products[b] = p
	}
	return p
}
